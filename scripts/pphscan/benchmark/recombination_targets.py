"""Targets on the estimate of recombination: its shape and its total."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import tskit

from pphscan.benchmark import AtLeast, Target
from pphscan.blocks.recombination import estimate_recombination
from pphscan.dataset.store import Genotypes
from pphscan.formats.sources import open_source
from pphscan.formats.trees import open_trees
from pphscan.options import Filters, Simulation
from pphscan.studies.genetic_map import GeneticMap, map_of, read_genetic_map
from pphscan.studies.simulate import simulate_trees, true_rho
from pphscan.studies.sweep import ingested

# No constant of the estimator was chosen on this seed.
_USUAL = Simulation(individuals=100, length=2_000_000, seed=101)
_MAP_LENGTH, _ERROR_RATE = 4_000_000, 0.003


def accuracy_targets(real_file: Path | None, real_map: str | None) -> Iterator[Target]:
    """On simulations, and on a real map and real genotypes if those are given."""
    with TemporaryDirectory() as scratch:
        yield from _shape_targets("simulated hotspots", _write_hotspot_map(Path(scratch)))
    if real_map:
        yield from _shape_targets(f"a simulation of {Path(real_map).name}", real_map)
    if real_map and real_file:
        with open_source(str(real_file), Filters()) as source, ingested(source) as genotypes:
            found = _correlation(genotypes, read_genetic_map(real_map), 100_000)
        yield f"correlation with the map at 100 kb: {real_file.name}", found, AtLeast(0.8)
    yield from _total_targets()


def _write_hotspot_map(folder: Path) -> str:
    """A hotspot of 2 kb in every 50 kb. Their strengths vary, and they hold most of the map."""
    rng = np.random.default_rng(_USUAL.seed)
    starts = np.arange(0, _MAP_LENGTH, 50_000)
    hotspots = starts + rng.integers(1, 47_000, size=len(starts))
    positions = np.r_[0, np.column_stack([hotspots, hotspots + 2000]).ravel(), _MAP_LENGTH]
    rates = np.full(len(positions), 0.2)
    rates[1:-1:2] = rng.exponential(25, size=len(starts))
    path = folder / "hotspots.map"
    rows = [f"{position}\t{rate}\n" for position, rate in zip(positions, rates)]
    path.write_text("".join(["position\trate(cM/Mb)\n", *rows]))
    return str(path)


def _shape_targets(name: str, genetic_map: str) -> Iterator[Target]:
    simulation = replace(_USUAL, recombination_map=genetic_map, length=_MAP_LENGTH)
    trees = simulate_trees(simulation)
    for error_rate, calls in ((0, ""), (_ERROR_RATE, f", {_ERROR_RATE:.1%} wrong calls")):
        with ingested(open_trees(trees), replace(simulation, error_rate=error_rate)) as genotypes:
            found = _correlation(genotypes, map_of(simulation), 10_000)
        yield f"correlation with the map at 10 kb: {name}{calls}", found, AtLeast(0.88)


def _correlation(genotypes: Genotypes, known: GeneticMap, width: int) -> float:
    """Pearson's, between the estimated and the known lengths of windows along the first contig."""
    snps = range(genotypes.contig_starts[1])
    positions = genotypes.sites["position"][: snps.stop]
    summed = np.cumsum(np.r_[0, estimate_recombination(genotypes, snps)[:-1]])
    first, last = max(positions[0], known.positions[0]), min(positions[-1], known.positions[-1])
    edges = np.arange(first, last + 1, width)
    estimated = np.diff(np.interp(edges, positions, summed))
    return float(np.corrcoef(estimated, np.diff(known.morgans_at(edges)))[0, 1])


def _total_targets() -> Iterator[Target]:
    ratios = []
    for individuals in (25, 100, 500, 2504):
        simulation = replace(_USUAL, individuals=individuals)
        trees = simulate_trees(simulation)
        truth = true_rho(simulation, trees, [0, simulation.length])[0]
        for min_maf, snps in ((0, ""), (0.05, ", MAF 5%")):
            ratios.append(_total(trees, simulation, min_maf) / truth)
            yield f"total rho / truth: {individuals:,} individuals{snps}", ratios[-1], None
    yield "total rho: the worst factor from the truth", max(*ratios, 1 / min(ratios)), 1.5

    usual = replace(_USUAL, error_rate=_ERROR_RATE)
    none = replace(usual, recombination_rate=0)
    ratio = _total(simulate_trees(none), none) / _total(simulate_trees(usual), usual)
    yield f"total rho with {_ERROR_RATE:.1%} wrong calls: no recombination / usual", ratio, 0.1


def _total(trees: tskit.TreeSequence, simulation: Simulation, min_maf: float = 0) -> float:
    with ingested(open_trees(trees), simulation, Filters(min_maf=min_maf)) as genotypes:
        return float(estimate_recombination(genotypes).sum())
