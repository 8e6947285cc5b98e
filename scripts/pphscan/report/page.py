"""Putting `report.html` together: one file that needs no network."""

import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml
from plotly.offline import get_plotlyjs

from pphscan import __version__
from pphscan.io.atomic import write_lines
from pphscan.plot.strong_boundaries import RHO_COLOUR
from pphscan.plot.style import BLUE, COLOURS, GREY, SKY, counted, label
from pphscan.report import words
from pphscan.report.groups import groups_section
from pphscan.report.page_data import PageData
from pphscan.report.results import DatasetResults
from pphscan.report.sections import dataset_section

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("track.js", "recombination.js", "block_map.js", "report.js")
_LIBRARIES = ("snakemake", "numpy", "numba", "pysam", "python-sat", "msprime", "tskit", "plotly")
_MOST_LISTED = 50


def write_report(
    path: str | Path,
    datasets: Mapping[str, DatasetResults],
    config: Mapping[str, Any],
    usage: Iterable[Mapping[str, Any]],
    table1: Path | None,
    groups: Mapping[str, Mapping[str, str]],
) -> None:
    """Write the page for these datasets.

    `usage` has each job's time and memory. `table1` is the folder of the solvers' timings, if they
    were measured. `groups` has each dataset's groups by name, and the datasets that they became.
    """
    data, sections = PageData(), []
    for name, results in datasets.items():
        has_truth = "truth.tsv" in results.files
        section = dataset_section(results, has_truth, data, share=1 / len(datasets))
        if own_groups := groups[name]:
            members = {group: datasets[own] for group, own in own_groups.items()}
            section["groups"] = groups_section(members, data)
        sections.append(section)
    own_scripts = [(_ASSETS / name).read_text(encoding="utf-8") for name in _SCRIPTS]
    page = _template().generate(
        datasets=sections,
        table1=_table1(table1, data) if table1 else None,
        stages=_stages(usage),
        versions=[
            ("pphscan", __version__),
            ("Python", platform.python_version()),
            *((name, version(name)) for name in _LIBRARIES),
        ],
        config=yaml.safe_dump(_shortened(config), allow_unicode=True, sort_keys=False),
        data={
            "figures": data.figures,
            "maps": data.maps,
            # Pairs, since JavaScript would reorder an object whose keys look like numbers.
            "groups": {name: list(own.items()) for name, own in groups.items() if own},
            "colours": {
                "blocks": [BLUE, SKY],
                "intervals": GREY,
                "groups": COLOURS,
                "rho": RHO_COLOUR,
            },
        },
        style=(_ASSETS / "report.css").read_text(encoding="utf-8"),
        scripts=[get_plotlyjs(), *own_scripts],
    )
    write_lines(path, page)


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
    environment.filters |= {"counted": counted, "label": label}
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


def _table1(folder: Path, data: PageData) -> dict[str, Any]:
    from pphscan.report.table1 import table1_section  # It needs pandas, which is slow to import.

    return table1_section(folder, data)
