"""What the page shows of a dataset's groups, side by side. `assets/groups.html` words it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pphscan.dataset.groups import sizes_differ
from pphscan.report.chart import Chart, line_style
from pphscan.report.page_data import PageData
from pphscan.report.results import DatasetResults
from pphscan.report.shared_boundaries import shared_boundaries

# With more groups than this, the table of all pairs could be neither read nor made quickly.
_MOST_COMPARED = 30


def groups_section(groups: Mapping[str, DatasetResults], data: PageData) -> dict[str, Any]:
    """The values for the template, given each group's results by its name.

    The charts of block sizes are added to `data`. Groups without SNPs are only listed.
    """
    rows = [
        {
            "name": name,
            "dataset": results.name,
            "summary": results.summary,
            "pph": results.comparison()["pph"],
        }
        for name, results in groups.items()
    ]
    with_snps = [name for name, results in groups.items() if results.summary["snps"]]
    compared = {name: groups[name] for name in with_snps[:_MOST_COMPARED]}
    blocks = [(found.genotypes, found.partitions["pph"].firsts) for found in compared.values()]
    max_gap = next(iter(groups.values())).findings.max_gap
    sizes = [results.summary["samples"] for results in groups.values()]
    return {
        "rows": rows,
        "sizes": sizes,
        "sizes_differ": sizes_differ(sizes),
        "figures": [data.add_chart(chart) for chart in group_size_charts(compared)],
        "compared": list(compared),
        "n_left_out": len(with_snps) - len(compared),
        "sharing": shared_boundaries(blocks, max_gap),
    }


def group_size_charts(groups: Mapping[str, DatasetResults]) -> list[Chart]:
    """The two charts of block sizes, with each group's curve of PPH blocks from its own charts."""
    combined: dict[str, Chart] = {}
    for index, (name, results) in enumerate(groups.items()):
        own_charts = results.charts()
        for key in ("block_snps", "block_spans"):
            own = own_charts[key]
            chart = combined.setdefault(
                key, replace(own, title=f"{own.title}, by group", series=[])
            )
            chart.series.append(replace(own.series[0], name=name, **line_style(index)))
    return list(combined.values())
