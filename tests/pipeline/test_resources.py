"""What jobs ask for, on matrices that exist only as their shapes."""

import os
import pickle
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest

import in_process
from files import mosaic, vcf_text, write, write_bgzip
from pphscan.formats.records import SITE
from pphscan.jobs.matrix import chunks_of
from pphscan.pipeline.cluster.resources import request
from pphscan.pipeline.shape import SHAPE_FILE, Shape

EVERYTHING = {"tolerance": "5%", "phase": True, "haplotypes": True, "partitions": ["gabriel"]}
EVERYTHING |= {"recombination": True, "ld_decay": True}
TEXT = vcf_text(mosaic(1))


def plan_with_shape(folder, individuals, snps, **settings):
    vcf = write(folder / "a.vcf", TEXT)
    plan = in_process.plan_of({"d": {"input": str(vcf), **settings}}, folder)
    starts = chunks_of(SimpleNamespace(n_individuals=individuals, sites=range(snps)), None)
    path = folder / plan.tasks["d", "matrix"].folder() / SHAPE_FILE
    path.parent.mkdir(parents=True)
    path.write_bytes(pickle.dumps(Shape(individuals, starts)))
    return plan, Shape(individuals, starts)


def requests(*size, **settings):
    """That of each rule's first job."""
    plan, shape = plan_with_shape(*size, **settings)
    return {
        task.stage.rule: request(plan, task, task.chunk_names(lambda _: shape)[0])
        for task in plan.tasks.values()
    }


def file_of_size(path, size):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    os.truncate(path, size)


@pytest.mark.parametrize("settings", [{}, EVERYTHING])
@pytest.mark.parametrize(
    ("individuals", "snps"), [(100, 10**7), (2504, 10**6), (100_000, 10**4), (500_000, 4000)]
)
def test_no_job_asks_for_over_an_hour(tmp_path, individuals, snps, settings):
    asked = requests(tmp_path, individuals, snps, **settings)
    assert max(each.minutes for each in asked.values()) <= 60
    assert min(each.mem_mb for each in asked.values()) >= 1000


def test_eighty_million_snps_fit_a_usual_node_and_only_whole_jobs_take_longer(tmp_path):
    small, large = (requests(tmp_path, 100, snps, budget=snps) for snps in (10**6, 8 * 10**7))
    assert max(each.mem_mb for each in large.values()) < 16_000
    assert max(each.minutes for each in large.values()) <= 60
    assert large["intervals"].minutes > small["intervals"].minutes
    assert large["describe"].minutes == small["describe"].minutes
    assert large["describe"].mem_mb > small["describe"].mem_mb  # It loads all the intervals.


@pytest.mark.parametrize("individuals", [1, 100, 4096, 65_000, 70_000, 500_000, 2_000_000])
@pytest.mark.parametrize("snps", [0, 1, 1024, 300_000])
def test_chunks_cover_the_snps_and_have_no_more_calls_than_an_hour_allows(individuals, snps):
    starts = chunks_of(SimpleNamespace(n_individuals=individuals, sites=range(snps)), None)
    sizes = [stop - start for start, stop in pairwise(starts)]
    assert (starts[0], starts[-1]) == (0, snps)
    assert min(sizes) > 0 or sizes == [0]
    assert max(sizes) <= max(700_000_000 // individuals, 1024)


def test_small_jobs_take_one_thread_and_a_chromosome_takes_several(tmp_path):
    assert {each.threads for each in requests(tmp_path, 129, 103, **EVERYTHING).values()} == {1}
    asked = requests(tmp_path, 2504, 227_000)
    threaded = {rule for rule, each in asked.items() if each.threads > 1}
    assert threaded == {"scan", "intervals", "describe"}


def test_the_matrix_is_sized_by_what_was_read_and_not_by_the_input(tmp_path):
    vcf = write_bgzip(tmp_path / "a.vcf.gz", TEXT)
    plan = in_process.plan_of({"d": {"input": str(vcf)}}, tmp_path)
    matrix, part = plan.tasks["d", "matrix"], plan.tasks["d", "ingest"].folder("0") / "work"
    before = request(plan, matrix)
    file_of_size(tmp_path / part / "sites.bin", 10**7 * SITE.itemsize)
    assert request(plan, matrix).mem_mb - before.mem_mb > 2 * 10**7 * SITE.itemsize / 2**20


@pytest.mark.parametrize(
    ("name", "is_held"), [("a.vcf", False), ("a.bcf", False), ("a.txt", True), ("a.012.gz", True)]
)
def test_only_an_input_that_is_held_whole_asks_for_memory_by_its_size(tmp_path, name, is_held):
    file_of_size(tmp_path / name, 2000 << 20)
    plan = in_process.plan_of({"d": {"input": str(tmp_path / name)}}, tmp_path)
    asked = request(plan, plan.tasks["d", "ingest"], "0")
    assert (asked.mem_mb > 2000, asked.threads) == (is_held, 4)


@pytest.mark.parametrize(("rule", "chunk"), [("scan", "0"), ("compare", "")])
def test_a_rule_without_measurements_asks_for_no_less_than_others(tmp_path, rule, chunk):
    plan, _ = plan_with_shape(tmp_path, 2504, 10**6)
    task = plan.tasks["d", rule]
    known = request(plan, task, chunk)
    new = request(plan, replace(task, stage=replace(task.stage, rule="new")), chunk)
    assert known.mem_mb < new.mem_mb
    assert known.minutes < new.minutes <= 60


def test_simulations_and_sweeps_ask_by_their_size(tmp_path):
    def asked(length):
        sweep = {"replicates": 2, "error_rate": [0, 0.1]}
        plan = in_process.plan_of({"d": {"simulate": {"length": length}, "sweep": sweep}}, tmp_path)
        tasks = [plan.tasks["d", rule] for rule in ("simulate", "ingest", "sweep_batch", "truth")]
        return [request(plan, task, next(iter(task.chunks))).mem_mb for task in tasks]

    assert all(small < large for small, large in zip(asked(10**5), asked(10**8)))
