"""How a config becomes jobs, and what they ask the scheduler for."""

from files import mosaic, vcf_text, write
from pphscan.config import check_config
from pphscan.pipeline.datasets import Shape, needs, plan_datasets


def plan(**settings):
    return plan_datasets(check_config({"datasets": {"d": settings}}))


def test_a_request_grows_with_the_work_and_doubles_at_each_retry():
    asked = needs(lambda wildcards: 300, memory=10, minutes=0.1, most_mb=2500)
    assert [asked["mem_mb"](None, attempt) for attempt in (1, 2, 3)] == [2500, 5000, 10_000]
    assert [asked["runtime"](None, attempt) for attempt in (1, 2, 3)] == [40, 80, 160]
    assert needs(lambda wildcards: 300, memory=2, minutes=0)["mem_mb"](None, 1) == 1600


def test_a_shape_splits_its_snps():
    shape = Shape(samples=8, starts=[0, 3, 5])
    assert [list(shape.snps(chunk)) for chunk in shape.chunks] == [[0, 1, 2], [3, 4]]


def test_groups_are_read_by_their_datasets_jobs(tmp_path):
    vcf = write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=4, n_snps=5)))
    groups = write(tmp_path / "groups.txt", "s0 A/B\ns1 C\ns2 A/B\ns3 C\n")
    planned = plan(input=str(vcf), groups=str(groups))
    assert {name: jobs.source for name, jobs in planned.items()} == {
        "d": "d",
        "d-A_B": "d",
        "d-C": "d",
    }
    assert planned["d"].groups == {"A/B": "d-A_B", "C": "d-C"}
    assert planned["d"].members == {"d-A_B": ["s0", "s2"], "d-C": ["s1", "s3"]}


def test_flaws_in_the_calls_do_not_change_a_simulations_history():
    assert plan(simulate={"error_rate": 0.1})["d"].history == plan(simulate={})["d"].history
    assert plan(simulate={"seed": 2})["d"].history != plan(simulate={})["d"].history


def test_a_sweep_has_every_case_once_in_batches_of_at_most_100():
    sweep = {"replicates": 30, "seed": 5, "tolerance": [0, "2%"], "error_rate": [0, 0.01]}
    jobs = plan(simulate={"length": 1000}, sweep=sweep, partitions=["gabriel"])["d"]
    assert [len(batch) for batch in jobs.sweep_batches] == [100, 20]
    cases = [case for batch in jobs.sweep_batches for case in batch]
    assert {(case["seed"], case["tolerance"], case["error_rate"]) for case in cases} == {
        (seed, tolerance, rate)
        for seed in range(5, 35)
        for tolerance in (0, "2%")
        for rate in (0, 0.01)
    }
    assert jobs.case_settings["partitions"] == ["gabriel"]


def test_a_changed_det_file_beside_plinks_blocks_is_noticed(tmp_path):
    vcf = write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=4, n_snps=5)))
    blocks = write(tmp_path / "plink.blocks", "* rs1 rs2\n")
    stamps = []
    for end in (20, 300):
        write(tmp_path / "plink.blocks.det", f"CHR BP1 BP2 KB NSNPS SNPS\n1 10 {end} 1 2 rs1|rs2\n")
        stamps.append(plan(input=str(vcf), compare={"plink": str(blocks)})["d"].compare_stamps)
    assert stamps[0] != stamps[1]
