"""Coalescent data from msprime, with genotyping errors and missing calls added on request."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import tskit
from numpy.typing import ArrayLike

from pphscan.formats.records import Batch, ReadRequest, Source
from pphscan.genotypes import MISSING, Floats, Indices, Matrix, pack, unpack
from pphscan.options import Simulation
from pphscan.studies.demography import individuals_by_deme, msprime_demography
from pphscan.studies.genetic_map import map_of


def simulate_trees(simulation: Simulation) -> tskit.TreeSequence:
    """The history of a simulation's individuals, with its mutations. The seed decides both."""
    import msprime

    ancestry = msprime.sim_ancestry(
        **_population(simulation), **_genome(simulation), random_seed=simulation.seed
    )
    trees = msprime.sim_mutations(ancestry, simulation.mutation_rate, random_seed=simulation.seed)
    if not simulation.infinite_sites:
        return trees
    # Dropping the few sites that were hit twice keeps positions whole, as a VCF needs them.
    hits = np.bincount(trees.mutations_site, minlength=trees.num_sites)
    return trees.delete_sites(np.flatnonzero(hits > 1).astype(np.int32))


def _population(simulation: Simulation) -> dict[str, Any]:
    if simulation.demography is None:
        return {"samples": simulation.individuals, "population_size": simulation.population_size}
    return {
        "samples": individuals_by_deme(simulation),
        "demography": msprime_demography(simulation),
    }


def _genome(simulation: Simulation) -> dict[str, Any]:
    import msprime

    if simulation.recombination_map is None:
        return {
            "sequence_length": simulation.length,
            "recombination_rate": simulation.recombination_rate,
        }
    positions, morgans = map_of(simulation)
    # Interpolating at the ends may round a distance of 0 to just below that.
    rates = np.maximum(np.diff(morgans), 0) / np.diff(positions)
    if positions[0] > 0:  # msprime simulates nothing where the rate is NaN.
        positions, rates = np.append(0, positions), np.append(np.nan, rates)
    return {"recombination_rate": msprime.RateMap(position=positions, rate=rates)}


def true_rho(
    simulation: Simulation,
    trees: tskit.TreeSequence,
    positions: ArrayLike,
    nodes: Indices | None = None,
) -> Floats:
    """The true rho = 4Nr from each of some rising positions to the next.

    N is `population_size`. Under a Demes model it is the constant size that would give the same
    diversity: half the mean time to the common ancestor of two of the sample `nodes` in `trees`,
    which by default are all. So each deme has its own.
    """
    genetic_map, size = map_of(simulation), simulation.population_size
    if simulation.demography is not None:
        # The path between two nodes is twice as long as the time to their ancestor.
        paths = trees.diversity(nodes, mode="branch", span_normalise=False)
        size = float(paths) / genetic_map.length / 4
    return 4 * size * np.diff(genetic_map.morgans_at(positions))


def with_errors_and_missing_calls(truth: Source, simulation: Simulation) -> Source:
    """The same genotypes, with the simulation's genotyping errors and missing calls."""
    if not simulation.error_rate and not simulation.missing_rate:
        return truth

    def batches(request: ReadRequest) -> Iterator[Batch]:
        rng = np.random.default_rng(simulation.seed)
        for batch in truth.batches(request):
            matrix = unpack(batch.planes, request.n_individuals)
            rates = simulation.error_rate, simulation.missing_rate
            add_errors_and_missing_calls(matrix, *rates, rng, is_haploid=request.filters.use_phase)
            yield batch._replace(planes=pack(matrix))

    return truth._replace(batches=batches)


def add_errors_and_missing_calls(
    matrix: Matrix,
    error_rate: float,
    missing_rate: float,
    rng: np.random.Generator,
    is_haploid: bool = False,
) -> None:
    """Make some calls wrong and some missing, in place. A call that is missing stays so.

    An error turns a call into either of the other two genotypes, or a haploid's into the other one.
    """
    n_genotypes = 2 if is_haploid else 3
    for row in matrix:
        is_wrong, is_blank = rng.random((2, len(row))) < [[error_rate], [missing_rate]]
        is_blank |= row == MISSING
        shifts = rng.integers(1, n_genotypes, size=np.count_nonzero(is_wrong))
        row[is_wrong] = (row[is_wrong] + shifts) % n_genotypes
        row[is_blank] = MISSING
