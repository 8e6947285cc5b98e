"""What the page shows of a dataset's groups, side by side. `assets/groups.html` words it."""

from typing import Any

from pphscan.dataset.groups import sizes_differ
from pphscan.plot.looks import Look
from pphscan.report.dataset_charts import size_charts
from pphscan.report.results import DatasetResults
from pphscan.report.shared_boundaries import shared_boundaries

# With more groups than this, the table of all pairs could be neither read nor made quickly.
_MOST_COMPARED = 30


def groups_section(results: DatasetResults) -> dict[str, Any]:
    """The values for the template. Groups without SNPs are only listed."""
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
