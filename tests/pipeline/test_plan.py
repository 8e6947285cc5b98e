"""How a config becomes tasks, and which of them a change redoes."""

import json
from pathlib import Path

import pytest

from files import mosaic, vcf_text, write
from in_process import plan_of
from pphscan.config.yaml_text import read_config
from pphscan.errors import InputError
from pphscan.home import HOME
from pphscan.options import RUN_OPTIONS
from pphscan.pipeline.shape import Shape
from pphscan.pipeline.stages import ALL, STAGES


def plan(**settings):
    return plan_of({"d": settings}, Path("results"))


def redone(before, after):
    """The rules of the tasks in `after` that `before` has not done."""
    done = {task.digest for task in before.tasks.values()}
    return {task.stage.rule for task in after.tasks.values() if task.digest not in done}


@pytest.fixture
def vcf(tmp_path):
    return str(write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=4, n_snps=5))))


def test_every_option_reaches_a_stage():
    used = {key for stage in STAGES for key in (*stage.uses, stage.when)}
    through_members = {key for key in RUN_OPTIONS if key.startswith("group")}
    assert RUN_OPTIONS.keys() - used - through_members == set()


def test_every_stage_has_its_code_and_comes_after_those_that_it_reads():
    rules = [stage.rule for stage in ALL]
    for place, stage in enumerate(ALL):
        assert callable(pytest.importorskip(f"pphscan.jobs.{stage.rule}").run)
        assert set(stage.after) <= set(rules[:place])


@pytest.mark.parametrize(
    ("change", "first", "kept"),
    [
        ({"min_maf": 0.1}, "ingest", set()),
        ({"root": "ref"}, "scan", {"ingest", "matrix"}),
        ({"phase": True}, "describe", {"matrix", "scan", "intervals", "figures"}),
        ({"partitions": ["gabriel"]}, "compare", {"intervals", "describe", "blocks"}),
        ({"recombination": True}, "recombination", {"scan", "intervals", "describe"}),
    ],
)
def test_a_changed_option_redoes_only_what_it_affects(change, first, kept, vcf):
    rules = redone(plan(input=vcf), plan(input=vcf, **change))
    assert {first, "publish", "report"} <= rules
    assert not rules & kept


@pytest.mark.parametrize("change", [{"tolerance": 1}, {"max_gap": 500}, {"root": "ref"}])
def test_the_scans_options_do_not_redo_the_estimate_of_recombination(change, vcf):
    dataset = {"input": vcf, "recombination": True}
    rules = redone(plan(**dataset), plan(**dataset, **change))
    assert "recombination" not in rules
    assert ("rho_track" in rules) == ("max_gap" in change)


def test_the_demos_map_is_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "demo", "not a map")
    datasets = plan_of(read_config(HOME / "config/config.yaml")["datasets"], Path()).datasets
    maps = {path for dataset in datasets.values() for path in dataset.simulation_files}
    assert maps == {str(HOME / "config/hotspots.txt")}


def test_a_default_that_is_spelled_out_changes_only_the_report(vcf):
    assert redone(plan(input=vcf), plan(input=vcf, min_maf=0)) == {"report"}


def test_a_swept_option_does_not_redo_the_sweep():
    swept = {"simulate": {}, "sweep": {"tolerance": [0, 1]}}
    assert "sweep_batch" not in redone(plan(**swept), plan(**swept, tolerance=2))


def test_errors_in_the_calls_do_not_change_a_simulations_history():
    assert "simulate" not in redone(plan(simulate={}), plan(simulate={"error_rate": 0.1}))
    assert "simulate" in redone(plan(simulate={}), plan(simulate={"seed": 2}))


def test_a_changed_det_file_beside_plinks_blocks_is_noticed(vcf, tmp_path):
    blocks, plans = write(tmp_path / "plink.blocks", "* rs1 rs2\n"), []
    for end in (20, 30):
        write(tmp_path / "plink.blocks.det", f"CHR BP1 BP2 KB NSNPS SNPS\n1 10 {end} 1 2 rs1|rs2\n")
        plans.append(plan(input=vcf, compare={"plink": str(blocks)}))
    assert "compare" in redone(*plans)
    assert "scan" not in redone(*plans)


def test_groups_are_read_by_their_datasets_jobs(vcf, tmp_path):
    groups = write(tmp_path / "groups.txt", "s0 A/B\ns1 C\ns2 A/B\ns3 C\n")
    planned = plan(input=vcf, groups=str(groups))
    ingest = planned.tasks["d", "ingest"]
    assert [planned.tasks[name, "matrix"].needs for name in ("d", "d-A_B", "d-C")] == [[ingest]] * 3
    assert planned.datasets["d"].group_datasets == {"A/B": "d-A_B", "C": "d-C"}
    members = json.loads(ingest.order("0"))["options"]["members"]
    assert members == {"d-A_B": ["s0", "s2"], "d-C": ["s1", "s3"]}


def test_jobs_on_the_chunks_of_a_matrix(vcf):
    shape = Shape(samples=8, starts=[0, 3, 5])
    tasks = plan(input=vcf, partitions=["gabriel"]).tasks
    chunks = [tasks["d", rule].chunk_names(lambda _: shape) for rule in ("scan", "classical")]
    assert chunks == [["0", "1"], ["gabriel-0", "gabriel-1"]]
    assert [list(shape.snps(chunk)) for chunk in chunks[1]] == [[0, 1, 2], [3, 4]]


def test_a_sweep_has_every_case_once_in_batches_of_at_most_100():
    sweep = {"replicates": 30, "seed": 5, "tolerance": [0, "2%"], "error_rate": [0, 0.01]}
    planned = plan(simulate={"length": 1000}, sweep=sweep, partitions=["gabriel"])
    task = planned.tasks["d", "sweep_batch"]
    assert [len(batch) for batch in task.chunks.values()] == [100, 20]
    cases = [case for batch in task.chunks.values() for case in batch]
    assert {(case["seed"], case["tolerance"], case["error_rate"]) for case in cases} == {
        (seed, tolerance, rate)
        for seed in range(5, 35)
        for tolerance in (0, "2%")
        for rate in (0, 0.01)
    }
    assert task.options["case_settings"]["partitions"] == ["gabriel"]


@pytest.mark.parametrize("name", ["हिन्दी", "ข้าว", "水稻" * 42, "می\u200cشود", "e\u0301té", "a b"])
def test_names_in_any_script(name):
    assert name in plan_of({name: {"simulate": {}}}, Path()).datasets


@pytest.mark.parametrize(
    ("name", "replicates"),
    [("水" * 86, 1), ("水" * 85, 2), (".a", 1), ("a/b", 1), ("a\n", 1), ("\udcff", 1), ("logs", 1)],
)
def test_a_name_that_cannot_be_a_folder(name, replicates):
    with pytest.raises(InputError, match="cannot name a dataset's folder"):
        plan_of({name: {"simulate": {"replicates": replicates}}}, Path())
