"""Which charts a dataset has, and those that sum up its blocks, individuals and pairs of SNPs."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from pphscan.blocks.partition import Partition, Runs
from pphscan.blocks.suspects import suspect_samples
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.io.tables import read_table, table_rows
from pphscan.plot.looks import Look
from pphscan.plot.style import BLUE, INK, RED
from pphscan.report.chart import Chart, Series, Values
from pphscan.report.genome_charts import interval_chart, overview_chart
from pphscan.report.results import DatasetResults

_MOST_SIZES, _MOST_RANKS = 150, 300
# The mean r² of fewer pairs is mostly noise.
_FEWEST_PAIRS = 30


def dataset_charts(results: DatasetResults) -> Iterator[Chart]:
    """The charts that both `figures/` and the page show."""
    genotypes, findings = results.genotypes, results.findings
    if len(genotypes.sites):
        yield overview_chart(genotypes, findings.intervals.lengths)
        yield interval_chart(genotypes, findings.intervals.lengths)
        yield from size_charts(
            (results.looks[name], genotypes, blocks) for name, blocks in results.partitions.items()
        )
    if len(findings.partition.individuals):
        yield set_aside_chart(findings.partition, genotypes.n_individuals)
    if "ld_decay.tsv" in results.files and (chart := ld_decay_chart(results)).series:
        yield chart
    if "sweep.tsv" in results.files:
        from pphscan.report.sweep_charts import sweep_charts  # pandas is slow to import.

        yield from sweep_charts(read_table(results.files["sweep.tsv"]))


def size_charts(partitions: Iterable[tuple[Look, Genotypes, Runs]], by: str = "") -> list[Chart]:
    """The sizes in SNPs and in base pairs, with a curve for each partition that has blocks.

    `by` ends the titles.
    """
    in_snps, in_bp = [], []
    for index, ((name, colour), genotypes, (firsts, lasts)) in enumerate(partitions):
        if len(firsts):
            positions = genotypes.sites["position"]
            sizes, spans = lasts - firsts + 1, positions[lasts] - positions[firsts] + 1
            # Partitions often nearly agree, and a dashed curve lets the one below it show.
            dashed = index % 2 == 1
            in_snps.append(Series("line", name, *_tail(sizes), colour, dashed))
            in_bp.append(Series("line", name, *_tail(spans), colour, dashed))
    snps_reading = (
        "Each curve gives the share of blocks that have at least this many SNPs. Blocks shrink as "
        "samples and errors grow, since more conflicts between SNPs are seen."
    )
    bp_reading = (
        "The same in base pairs, first SNP to last: a curve further right means longer blocks."
    )
    snps_title, bp_title = f"Block sizes in SNPs{by}", f"Block sizes in base pairs{by}"
    y_label = "blocks at least this long (%)"
    return [
        Chart("block_snps", snps_title, snps_reading, "SNPs", y_label, in_snps, log_x=True),
        Chart("block_spans", bp_title, bp_reading, "bp", y_label, in_bp, log_x=True),
    ]


def _tail(sizes: Indices) -> tuple[Values, Values]:
    """Sizes from 1 to just past the largest, and the percentage of `sizes` that are no smaller."""
    x = np.unique(np.geomspace(1, sizes.max() + 1, _MOST_SIZES).round())
    n_smaller = np.searchsorted(np.sort(sizes), x)
    return x, (100 - 100 * n_smaller / len(sizes)).round(2)


def set_aside_chart(partition: Partition, n_individuals: int) -> Chart:
    """The number of blocks that set each individual aside, from the highest to the lowest."""
    counts = np.sort(np.bincount(partition.individuals, minlength=n_individuals))[::-1]
    ranks = np.unique(np.geomspace(1, n_individuals, _MOST_RANKS).round().astype(int))
    series = [Series("line", "all", ranks, counts[ranks - 1])]
    if n_suspects := len(suspect_samples(partition, n_individuals)):
        name, worst = "far more often than the rest", ranks[ranks <= n_suspects]
        series.append(Series("points", name, worst, counts[worst - 1], RED))
    reading = (
        "Errors and recombinants are spread over everyone, and give a gentle slope. "
        "A cliff at the left points to a few samples that are worse than the rest."
    )
    title, x_label = "How often each is set aside", "rank, from the most often set aside"
    return Chart("set_aside", title, reading, x_label, "blocks", series, log_x=True)


def ld_decay_chart(results: DatasetResults) -> Chart:
    """r² against distance, with a curve for the dataset and for each group, if it has a mean."""
    curves = [
        Series("points", name, *_decay(group.files["ld_decay.tsv"]), results.group_colours[name])
        for name, group in results.groups.items()
    ]
    colour, dashed = (INK, True) if curves else (BLUE, False)
    whole = Series("points", "all samples", *_decay(results.files["ld_decay.tsv"]), colour, dashed)
    series = [curve for curve in [*curves, whole] if len(curve.x)]
    reading = (
        "The mean r² of two SNPs, in bins of their distance. It falls more slowly where the "
        "population has been small or recombination is rare. Rare alleles lower it, and chance "
        "alone gives about 1/n in n individuals, so only groups of equal size compare."
    )
    title, x_label = "Decay of linkage disequilibrium", "distance between SNPs (bp)"
    return Chart("ld_decay", title, reading, x_label, "mean r²", series, log_x=True)


def _decay(table: Path) -> tuple[Values, Values]:
    """The middle of each bin of an `ld_decay.tsv` on a logarithmic axis, and its mean."""
    rows = [row for row in table_rows(table) if row["r2"] != "NA"]
    rows = [row for row in rows if int(row["pairs"]) >= _FEWEST_PAIRS] or rows
    middles = np.sqrt([int(row["min_bp"]) * int(row["max_bp"]) for row in rows])
    return middles.round(), np.array([float(row["r2"]) for row in rows])
