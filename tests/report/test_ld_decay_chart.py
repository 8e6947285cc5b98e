"""The chart of r² against distance, and the jobs that it waits for."""

from types import SimpleNamespace

from files import write
from pphscan.config import check_config
from pphscan.pipeline.plan import Plan
from pphscan.report.dataset_charts import ld_decay_chart


def results(path, *rows):
    lines = ["min_bp max_bp pairs r2", *rows]
    table = write(path, "".join(line.replace(" ", "\t") + "\n" for line in lines))
    return SimpleNamespace(files={"ld_decay.tsv": table}, groups={})


def test_a_curve_for_each_table_with_a_mean(tmp_path):
    whole = results(tmp_path / "whole", "1 9 2 0.9", "10 1000 30 0.5", "1001 2000 0 NA")
    few, none = results(tmp_path / "few", "1 9 2 0.8"), results(tmp_path / "none", "1 9 5 NA")
    whole.groups, whole.group_colours = {"few": few, "none": none}, {"few": "red", "none": "blue"}
    chart = ld_decay_chart(whole)
    curves = [(curve.name, list(curve.x), list(curve.y)) for curve in chart.series]
    assert curves == [("few", [3], [0.8]), ("all samples", [100], [0.5])]
    assert ld_decay_chart(none).series == []


def test_a_datasets_figures_wait_for_the_tables_of_its_groups(tmp_path):
    groups = write(tmp_path / "groups.txt", "tsk_0 a\ntsk_1 b\n")
    dataset = {"simulate": {"individuals": 2}, "groups": str(groups), "ld_decay": True}
    tasks = Plan(check_config({"datasets": {"d": dataset}}), tmp_path).tasks
    for owner, expected in (("d", ["d", "d-a", "d-b"]), ("d-a", ["d-a"])):
        needs = tasks[owner, "figures"].needs
        assert [task.owner for task in needs if task.stage.rule == "ld_decay"] == expected
