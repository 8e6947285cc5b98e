"""Every series of the report's charts, against a plain restatement or a case worked out by hand."""

from dataclasses import replace
from itertools import accumulate, pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from examples import parse
from files import load, vcf_text, write
from pphscan.blocks.haplotypes import LEFT_OUT, SolvedBlock
from pphscan.blocks.partition import Partition, Runs
from pphscan.formats.records import Status
from pphscan.outputs.longest import (
    longest_blocks,
    longest_sketches,
    sketch_block,
)
from pphscan.plot.looks import partition_looks
from pphscan.report import words
from pphscan.report.block_map import block_map
from pphscan.report.chart import Chart, Series
from pphscan.report.dataset_charts import set_aside_chart, size_charts
from pphscan.report.genome_charts import interval_chart, longest_block_chart, overview_chart
from pphscan.report.haplotype_figure import haplotype_figure, haplotype_reading, lay_out_tree
from pphscan.report.plotly_figures import plotly_figure
from pphscan.report.results import DatasetResults
from pphscan.report.shared_boundaries import shared_boundaries
from pphscan.report.sweep_charts import sweep_charts
from pphscan.report.table1 import table1_chart


def snps_at(folder, **positions):
    """A dataset of three samples, with SNPs at these positions of each contig."""
    contigs = [name for name, own in positions.items() for _ in own]
    matrix = np.tile(parse("0 1 2"), len(contigs))
    places = [int(position) for own in positions.values() for position in own]
    return load(write(folder / "a.vcf", vcf_text(matrix, contigs, places)))


def listed(chart):
    """A chart's series with lists for their arrays, and None for NaN."""

    def as_list(values):
        return [None if np.isnan(value) else float(f"{value:.10g}") for value in values]

    return [
        replace(one, x=as_list(one.x), y=as_list(one.y), band=list(map(as_list, one.band or ())))
        for one in chart.series
    ]


def some_of(rng, count, limit):
    return np.sort(rng.choice(np.arange(1, limit), count, replace=False))


@pytest.fixture(scope="module")
def genome(tmp_path_factory):
    """Two contigs, of 2,500 and 1,500 SNPs, and a length for each SNP. The first has a hole."""
    rng = np.random.default_rng(1)
    a, b = some_of(rng, 2500, 90_000), some_of(rng, 1500, 50_000)
    a[2000:] += 20_000
    return snps_at(tmp_path_factory.mktemp("genome"), a=a, b=b), a, b, rng.integers(1, 99, 4000)


def test_the_interval_chart_has_the_median_and_the_middle_80_percent(genome):
    genotypes, a, b, lengths = genome
    chart, tens = interval_chart(genotypes, lengths), lengths.reshape(400, 10)
    before, after = listed(chart)  # The line breaks at the hole.
    assert (len(before.x), chart.has_legend) == (200, False)
    assert before.y + after.y == pytest.approx(np.median(tens, axis=1))
    assert before.band[0] + after.band[0] == pytest.approx(np.percentile(tens, 10, axis=1))
    assert before.band[1] + after.band[1] == pytest.approx(np.percentile(tens, 90, axis=1))
    assert before.x + after.x == pytest.approx(np.append(a, a[-1] + 1 + b)[5::10] / 1000)
    middles = [(a[-1] + 1) / 2000, (a[-1] + 1 + (b[-1] + 1) / 2) / 1000]
    assert chart.ticks == dict(zip(middles, "ab"))


@pytest.mark.parametrize("positions", [[5], [10, 500, 600, 2000]])
def test_the_interval_chart_of_a_few_snps_is_one_line(tmp_path, positions):
    [line] = listed(interval_chart(snps_at(tmp_path, a=positions), np.ones(len(positions))))
    assert line.x == [position / 1000 for position in positions]


def test_the_overview_has_the_mean_length_in_each_cell(genome):
    genotypes, a, b, lengths = genome
    strips = listed(overview_chart(genotypes, lengths))
    assert [strip.name for strip in strips] == ["a", "b"]
    assert None in strips[0].y
    for strip, positions, own in zip(strips, (a, b), (lengths[:2500], lengths[2500:])):
        assert (strip.x[0], strip.x[-1]) == (positions[0] / 1000, (positions[-1] + 1) / 1000)
        for (start, end), mean in zip(pairwise(strip.x), strip.y, strict=True):
            inside = own[(start <= positions / 1000) & (positions / 1000 < end)]
            assert mean == (pytest.approx(inside.mean(), abs=0.051) if len(inside) else None)


def test_a_tiny_contig_is_wide_enough_to_see_in_the_overview(tmp_path):
    genotypes = snps_at(tmp_path, a=[1000, 301_000], tiny=range(2000, 2020))
    _, tiny = listed(overview_chart(genotypes, np.full(22, 4)))
    assert (tiny.x, tiny.y) == ([2, 3], [4])


def test_the_overview_pools_the_contigs_with_fewest_snps(tmp_path):
    positions = {f"c{k}": [10, 20] if k not in (3, 9, 20) else [10] for k in range(27)}
    genotypes = snps_at(tmp_path, **positions)
    *alone, pooled = listed(overview_chart(genotypes, genotypes.sites["contig"].astype(int)))
    assert [strip.y for strip in alone] == [[k] for k in range(27) if k not in (3, 9, 20)]
    assert (pooled.name, pooled.x, pooled.y) == ("3 others", [0.01, 0.033], [10.7])


def test_the_bars_are_the_blocks_on_the_longest_ones_contig(tmp_path):
    genotypes = snps_at(tmp_path, a=[5, 6], b=[1000, 1499, 2000, 2100, 2999, 4000])
    odd, even = listed(longest_block_chart(genotypes, Runs.between(np.array([0, 2, 4, 7, 8]))))
    assert (odd.x, odd.y) == ([2, 3], [3])
    assert (even.x, even.y) == ([1, 1.5, 4, 4.001], [2, None, 1])


def test_the_bars_have_their_strong_boundaries_and_the_rate_below(tmp_path, monkeypatch):
    genotypes = snps_at(tmp_path, a=[5, 6], b=[1000, 1500, 2000, 2100, 3000, 4000, 9000])
    rho = np.array([0.1, np.nan, 0.1, 50, 0.1, 0.9, 0.6, np.nan, np.nan])
    blocks = Runs.between(np.array([0, 2, 4, 7, 8, 9]))
    chart = longest_block_chart(genotypes, blocks, rho)
    assert (listed(chart)[-1].x, chart.series[-1].name[-3:]) == ([1.75], " 43")
    [steps] = listed(chart.below)
    assert (steps.x, steps.y) == ([1, 1.5, 2, 2.1, 3, 4, 9], [0.2, 100, 1, 1, 0.6, None])
    monkeypatch.setattr("pphscan.report.genome_charts._MOST_STEPS", 4)
    [steps] = listed(longest_block_chart(genotypes, blocks, rho).below)
    assert (steps.x, steps.y) == ([1, 2, 3, 9], [50.1, 1, None])


def test_size_curves_give_the_share_of_blocks_at_least_so_long(genome):
    genotypes, a, _, _ = genome
    starts = [0, *some_of(np.random.default_rng(2), 99, 2500), 2500]
    nothing = np.array([], dtype=int)
    partitions = {"pph": Runs.between(np.array(starts)), "gabriel": Runs(nothing, nothing)}
    looks = partition_looks(partitions)
    in_snps, in_bp = size_charts((looks[name], genotypes, partitions[name]) for name in looks)
    snps = [stop - start for start, stop in pairwise(starts)]
    spans = [a[stop - 1] - a[start] + 1 for start, stop in pairwise(starts)]
    for [curve], sizes in ((listed(in_snps), snps), (listed(in_bp), spans)):
        assert (curve.name, curve.x[0], curve.x[-1]) == ("PPH", 1, max(sizes) + 1)
        assert curve.y == [sum(size >= x for size in sizes) for x in curve.x]


def test_individuals_are_ranked_by_how_often_they_are_set_aside():
    aside = np.array([3] * 40 + [0, 0, 4])
    one_each = np.arange(len(aside) + 1)
    partition = Partition(one_each, one_each, aside, np.ones(len(aside), bool))
    everyone, suspects = listed(set_aside_chart(partition, 5))
    assert (everyone.x, everyone.y) == ([1, 2, 3, 4, 5], [40, 2, 1, 0, 0])
    assert (suspects.x, suspects.y) == ([1], [40])


def test_sweeps_have_the_mean_and_range_of_the_replicates():
    rng = np.random.default_rng(3)
    rows = [
        {"min_maf": maf, "error_rate": rate, "tolerance": typed, "replicate": replicate}
        | {"tolerance_count": count, "median_block_bp": 5}
        | dict(zip(["blocks", "gabriel_blocks", "false_runs", "filling_error_rate"], rng.random(4)))
        for replicate in (1, 2, 3)
        for maf in (0.05, 0)
        for rate in (0, 0.001)
        for typed, count in (("10%", 10), ("0", 0), ("3", 3), ("2%", 2))
    ]
    charts = {chart.key: chart for chart in sweep_charts(pd.DataFrame(rows))}

    def check(series, column, parameter, values, **held):
        cases = [row for row in rows if held.items() <= row.items()]
        found = [[row[column] for row in cases if row[parameter] == value] for value in values]
        assert all(len(replicates) == 3 for replicates in found)
        for drawn, summary in zip([series.y, *series.band], [np.mean, min, max], strict=True):
            assert drawn == pytest.approx(list(map(summary, found)))

    tolerances = ["0", "2%", "3", "10%"]
    for column in ("blocks", "false_runs", "filling_error_rate"):
        chart = charts[f"sweep_tolerance_{column}"]
        assert chart.ticks == dict(enumerate(tolerances))
        for series, rate in zip(listed(chart), (0, 0.001), strict=True):
            assert (series.name, series.x) == (f"error rate {rate}", [0, 1, 2, 3])
            check(series, column, "tolerance", tolerances, error_rate=rate, min_maf=0.05)
    for series, typed in zip(listed(charts["sweep_error_rate_blocks"]), tolerances, strict=True):
        assert (series.name, series.x) == (f"tolerance {typed}", [0, 0.001])
        check(series, "blocks", "error_rate", [0, 0.001], tolerance=typed, min_maf=0.05)
    pph, gabriel = listed(charts["sweep_min_maf_partitions"])
    assert (pph.name, gabriel.name) == ("PPH", "Gabriel")
    for series, column in ((pph, "blocks"), (gabriel, "gabriel_blocks")):
        check(series, column, "min_maf", [0, 0.05], error_rate=0, tolerance="10%")
    assert "sweep_tolerance_median_block_bp" not in charts


def test_table_1_has_medians_and_quartiles_beside_the_published_times():
    rows = [
        {"sites": 2 * size, "individuals": size, "method": "lpph", "seconds": size * seconds}
        for size in (10, 5)
        for seconds in (1, 2, 3, 4, 9)
    ]
    ours, dpph_2006, _ = listed(table1_chart(pd.DataFrame(rows).assign(status="solved")))
    assert (ours.x, ours.y, *ours.band) == ([50, 200], [15, 30], [10, 20], [20, 40])
    assert (dpph_2006.name, dpph_2006.y) == ("DPPH, 2006", [5.72, 45.85, 467.18])
    assert (ours.dashed, dpph_2006.dashed) == (False, True)
    unfinished = table1_chart(pd.DataFrame(rows).assign(status="time limit"))
    assert plotly_figure(unfinished)["data"][0]["y"] == []


def test_the_page_gets_the_values_of_a_chart():
    x, y, low, high = np.array([[1, 2], [5, np.nan], [4, 3], [6, 7]])
    line = Series("line", "a<b>", x, y, band=(low, high))
    strip = Series("strip", "c", np.array([10, 12, 14]), np.array([3, 9]))
    curves, cells = (plotly_figure(Chart("key", "", "", "x", "y", [one])) for one in (line, strip))
    assert [(trace["x"], trace["y"]) for trace in curves["data"]] == [
        ([1, 2], y) for y in ([4, 3], [6, 7], [5, None])
    ]
    assert curves["data"][-1]["name"] == "a&lt;b&gt;"
    assert [cells["data"][0][key] for key in ("x0", "dx", "z")] == [11, 2, [[3, 9]]]
    assert [cells["layout"]["coloraxis"][end] for end in ("cmin", "cmax")] == [3, 9]


def test_a_crowded_map_merges_neighbours_and_keeps_the_largest_contigs(tmp_path):
    positions = {"a": [7], "b": range(10, 260, 10), "c": range(5, 65, 10)}
    genotypes, lengths = snps_at(tmp_path, **positions), np.arange(32) ** 2
    partitions = {"pph": Runs.between(np.array([0, 1, 20, 26, 32]))}
    results = SimpleNamespace(
        genotypes=genotypes,
        findings=SimpleNamespace(intervals=SimpleNamespace(lengths=lengths)),
        partitions=partitions,
        rho=None,
        groups_with_snps=[],
    )
    found = block_map(results, share=1 / 19_000)  # Room for 2 contigs, 13 SNPs and 10 blocks.
    assert (found["contigs"], found["firstBlocks"]) == (["b", "c"], [1, 3])
    blocks, intervals = found["blocks"], found["intervals"]
    assert (list(accumulate(blocks["deltas"])), blocks["spans"]) == ([10, 200, 5], [180, 50, 50])
    assert (blocks["values"], found["details"]) == ([19, 6, 6], None)
    threes = [
        range(k, min(k + 3, stop))
        for start, stop in [(1, 26), (26, 32)]
        for k in range(start, stop, 3)
    ]
    assert (intervals["merged"], intervals["contigStarts"]) == (3, [0, 9, 11])
    assert intervals["values"] == [round(lengths[three].mean()) for three in threes]
    firsts = [genotypes.sites["position"][three[0]] for three in threes]
    assert list(accumulate(intervals["deltas"])) == firsts


def test_a_crowded_map_sums_rho_and_keeps_the_strongest_boundaries(tmp_path, monkeypatch):
    monkeypatch.setattr("pphscan.plot.strong_boundaries._TIMES_THE_MEAN", 3)
    genotypes = snps_at(tmp_path, a=range(10, 140, 10), b=[5, 25])
    rho = np.array([0, 8, 0, 0.5, 7, 0, 0, 9, 0, 0.25, 0, 0, np.nan, 1, np.nan])
    results = SimpleNamespace(
        genotypes=genotypes,
        findings=SimpleNamespace(intervals=SimpleNamespace(lengths=np.ones(15, int))),
        partitions={"pph": Runs.between(np.array([0, 2, 4, 5, 8, 13, 15]))},
        rho=rho,
        groups_with_snps=[],
        block_numbers=list,
    )
    found = block_map(results, share=1 / 9_999)["recombination"]  # Room for 6 gaps and 2 marks.
    gaps, strong = found["gaps"], found["strong"]
    assert list(accumulate(gaps["deltas"])) == [10, 40, 70, 100, 5]
    assert (gaps["spans"], gaps["values"]) == ([30, 30, 30, 30, 20], [8, 7.5, 9, 0.25, 1])
    assert (list(accumulate(strong["deltas"])), strong["values"]) == ([20, 80], [8, 9])
    assert (found["leastStrong"], found["hasAllStrong"]) == (5.9, False)


def test_no_two_partitions_or_groups_share_a_colour(tmp_path):
    rows = ["partition\tfrom_file", "pph\t0", "four_gamete\t0", "gabriel\t0"]
    rows += [f"file{index}\t1" for index in range(12)]
    files = {"comparison.tsv": write(tmp_path / "comparison.tsv", "\n".join(rows))}
    results = DatasetResults("a", files, dict.fromkeys(map(str, range(30))))
    colours = [look.colour for look in results.looks.values()] + [*results.group_colours.values()]
    assert len({colour.lower() for colour in colours}) == 45
    assert results.looks["gabriel"] == partition_looks(["gabriel"])["gabriel"]


@pytest.mark.parametrize("seed", range(4))
def test_shared_boundaries_and_chance_follow_their_definition(tmp_path, seed):
    rng, groups, all_gaps, boundaries = np.random.default_rng(seed), [], [], []
    for contigs, n_snps in (("ab", 30), ("cba", 8), ("b", 50)):
        positions = {name: some_of(rng, n_snps, 70) for name in contigs}
        snps = [(name, position) for name in contigs for position in positions[name]]
        gaps = {k + 1: (a, x, y) for k, ((a, x), (b, y)) in enumerate(pairwise(snps)) if a == b}
        firsts = [k for k in range(len(snps)) if k not in gaps or rng.random() < 0.3]
        groups.append((snps_at(tmp_path, **positions), np.array(firsts)))
        all_gaps.append(list(gaps.values()))
        boundaries.append([gaps[first] for first in firsts if first in gaps])

    def share(gaps, others):
        return np.mean([any(a == b and x < w and v < y for b, v, w in others) for a, x, y in gaps])

    assert shared_boundaries(groups) == [
        [
            None if own is other else pytest.approx((share(own, other), share(gaps, other)))
            for other in boundaries
        ]
        for gaps, own in zip(all_gaps, boundaries)
    ]


def test_unrelated_boundaries_are_shared_as_often_as_chance_says(genome):
    genotypes, rng = genome[0], np.random.default_rng(4)
    groups = [(genotypes, some_of(rng, count, 4000)) for count in (1000, 800, 0)]
    [_, sharing, with_none], _, no_boundaries = shared_boundaries(groups)
    assert sharing.by_chance == pytest.approx(0.2, abs=0.001)
    assert sharing.observed == pytest.approx(sharing.by_chance, abs=0.04)
    assert (with_none, no_boundaries) == ((0, 0), [None] * 3)


def solved(snps, haplotypes="0 1", counts=(5, 1), pairs=((0, 0), (0, 0), (0, 1)), root=None):
    rows = np.tile(parse(haplotypes), len(snps))[:, : len(snps)]
    return SolvedBlock(1, snps, rows, np.array(counts), np.array(pairs), root, 0, 0)


def test_a_blocks_figure_by_hand(tmp_path):
    genotypes = snps_at(tmp_path, a=range(10, 70, 10))
    pairs = [(LEFT_OUT, LEFT_OUT), (0, 1), (2, 3)]
    block = solved(range(1, 6), "10000 00000 11100 11110", [5, 2, 2, 1], pairs)
    sketch = sketch_block(genotypes, block)
    # The root is 10000. Two mutations lead to 11100, one more to 11110, and one to 00000.
    order, branches, tips = lay_out_tree(sketch)
    assert (order, tips) == ([0, 2, 3, 1], [(0, 0), (2, 1), (3, 2), (1, 3)])
    assert branches == [
        [(0, 0), (0, 1), (2, 1)],
        [(2, 1), (2, 2), (3, 2)],
        [(0, 0), (0, 3), (1, 3)],
    ]
    *_, alleles, bars = haplotype_figure(sketch)["data"]
    assert alleles["z"] == parse("00000 01100 01110 10000").tolist()
    assert ["".join(row) for row in alleles["text"]] == ["CAAAA", "CCCAA", "CCCCA", "AAAAA"]
    assert alleles["x"][0] == "20, rs1"
    assert bars["x"] == [50, 20, 10, 20]
    assert bars["hovertext"] == [f"carried by s{sample}" for sample in (1, 2, 2, 1)]
    assert "from 1 sample" in haplotype_reading(sketch)
    rooted = sketch_block(genotypes, block._replace(root=np.zeros(5, np.int8)))
    assert rooted.derived == block.haplotypes.tolist()


def test_the_three_longest_blocks_are_kept_and_their_sketches_are_bounded(genome):
    genotypes, of_chunks = genome[0], []
    blocks = [solved(range(*ends)) for ends in pairwise([0, 5, 7, 16, 21, 22, 27, 2027])]
    for numbers in ([1, 2, 3, 4, 5], [6, 7]):
        own = [blocks[number - 1]._replace(number=number) for number in numbers]
        of_chunks += [sketch_block(genotypes, block) for block in longest_blocks(own)]
    sketches = longest_sketches(of_chunks)
    assert [(one.number, one.n_snps) for one in sketches] == [(7, 2000), (3, 9), (1, 5)]
    assert (len(sketches[0].positions), sketches[0].branches) == (150, [([1], 2000)])


def test_every_reason_to_skip_a_record_has_words():
    errors = {"kept", "polyploid", "unknown_allele"}
    assert set(words.SKIPPED) == {status.name.lower() for status in Status} - errors
