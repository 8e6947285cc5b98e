"""Putting `report.html` together: one file that needs no network."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml
from plotly.offline import get_plotlyjs

from pphscan import __version__
from pphscan.dataset.groups import sizes_differ
from pphscan.errors import counted
from pphscan.io.atomic import write_lines
from pphscan.plot.looks import Look
from pphscan.plot.strong_boundaries import RHO_COLOUR
from pphscan.plot.style import BLUE, GREY, SKY, label
from pphscan.report import words
from pphscan.report.block_map import block_map
from pphscan.report.dataset_charts import dataset_charts, size_charts
from pphscan.report.haplotype_figure import haplotype_figure, haplotype_reading
from pphscan.report.plotly_figures import plotly_figure
from pphscan.report.results import DatasetResults
from pphscan.report.shared_boundaries import shared_boundaries

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("track.js", "recombination.js", "block_map.js", "report.js")
_LIBRARIES = ("snakemake", "numpy", "numba", "pysam", "python-sat", "msprime", "tskit", "plotly")
_MOST_LISTED = 50
# With more groups than this, the table of all pairs could be neither read nor made quickly.
_MOST_COMPARED = 30


def write_report(
    path: str | Path,
    datasets: Sequence[DatasetResults],
    config: Mapping[str, Any],
    usage: Iterable[Mapping[str, Any]],
    table1: Path | None,
) -> None:
    """Write the page for these datasets.

    `usage` has each job's time and memory. `table1` is the folder of the solvers' timings, if they
    were measured.
    """
    with_snps = [results for results in datasets if results.summary["snps"]]
    maps = {results.name: block_map(results, share=1 / len(datasets)) for results in with_snps}
    own_scripts = [(_ASSETS / name).read_text(encoding="utf-8") for name in _SCRIPTS]
    page = _template().generate(
        datasets=datasets,
        sections=map(_section, datasets),
        table1=_table1(table1) if table1 else None,
        stages=_stages(usage),
        versions=[
            ("pphscan", __version__),
            ("Python", platform.python_version()),
            *((name, version(name)) for name in _LIBRARIES),
        ],
        config=yaml.safe_dump(_shortened(config), allow_unicode=True, sort_keys=False),
        maps=maps,
        colours={"blocks": [BLUE, SKY], "intervals": GREY, "rho": RHO_COLOUR},
        style=(_ASSETS / "report.css").read_text(encoding="utf-8"),
        scripts=[get_plotlyjs(), *own_scripts],
    )
    write_lines(path, page)


def _section(results: DatasetResults) -> dict[str, Any]:
    """What `assets/dataset.html` shows of a dataset beyond its results as they are."""
    charts = {chart.key: chart for chart in dataset_charts(results)}
    return {
        "dataset": results,
        "charts": charts,
        "sweep": [chart for key, chart in charts.items() if key.startswith("sweep_")],
        "groups": _groups_section(results) if results.groups else None,
        "blocks_with_cost": int((results.findings.partition.costs > 0).sum()),
        "longest": [
            (sketch, haplotype_figure(sketch), haplotype_reading(sketch))
            for sketch in results.longest()
        ],
    }


def _groups_section(results: DatasetResults) -> dict[str, Any]:
    """What `assets/groups.html` shows side by side. Groups without SNPs are only listed."""
    compared = results.groups_with_snps[:_MOST_COMPARED]
    partitions = [
        (Look(name, results.group_colours[name]), group.genotypes, group.partitions["pph"])
        for name, group in compared
    ]
    firsts = [(genotypes, blocks.firsts) for _, genotypes, blocks in partitions]
    sizes = [group.summary["samples"] for group in results.groups.values()]
    return {
        "sizes": sizes,
        "sizes_differ": sizes_differ(sizes),
        "charts": size_charts(partitions, ", by group") if compared else [],
        "compared": [name for name, _ in compared],
        "sharing": shared_boundaries(firsts, results.findings.max_gap),
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["words"] = words
    environment.filters |= {"number": words.number, "percent": words.percent}
    environment.filters |= {"counted": counted, "label": label, "plotly": plotly_figure}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html")


def _shortened(setting: Any) -> Any:
    """The config with its long lists cut short: a biobank's sample names would swamp the page."""
    if isinstance(setting, Mapping):
        return {key: _shortened(value) for key, value in setting.items()}
    if isinstance(setting, list) and len(setting) > _MOST_LISTED:
        return [*setting[:_MOST_LISTED], f"and {len(setting) - _MOST_LISTED:,} more"]
    return setting


def _stages(usage: Iterable[Mapping[str, Any]]) -> list[tuple[str, int, float, int]]:
    """For each rule: its name, its jobs, their seconds in all, and the most memory one took."""
    stages: dict[str, list[Mapping[str, Any]]] = {}
    for job in usage:
        stages.setdefault(job["rule"], []).append(job)
    return [
        (rule, len(jobs), sum(job["seconds"] for job in jobs), max(job["peak_mb"] for job in jobs))
        for rule, jobs in stages.items()
    ]


def _table1(folder: Path) -> dict[str, Any]:
    from pphscan.report.table1 import table1_section  # It needs pandas, which is slow to import.

    return table1_section(folder)
