"""All the charts of one dataset, but for those of its sweep."""

from collections.abc import Mapping

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.outputs.rho_track import Rho
from pphscan.plot.looks import Look
from pphscan.report.chart import Chart
from pphscan.report.genome_charts import interval_chart, longest_block_chart, overview_chart
from pphscan.report.set_aside_chart import set_aside_chart
from pphscan.report.size_charts import size_charts


def dataset_charts(
    genotypes: Genotypes,
    findings: Findings,
    partitions: Mapping[str, Runs],
    looks: Mapping[str, Look],
    rho: Rho | None = None,
) -> list[Chart]:
    """The charts that `figures/` and the page show. A dataset without SNPs has none."""
    lengths = findings.intervals.lengths
    if not len(lengths):
        return []
    charts = [
        overview_chart(genotypes, lengths),
        longest_block_chart(genotypes, partitions["pph"], rho),
        interval_chart(genotypes, lengths),
        *size_charts(genotypes, partitions, looks),
    ]
    if len(findings.partition.individuals):
        charts.append(set_aside_chart(findings.partition, genotypes.n_individuals))
    return charts
