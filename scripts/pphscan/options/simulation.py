"""The keys of a dataset's `simulate`."""

from dataclasses import dataclass

from pphscan.options import kinds
from pphscan.options.declaration import Options, option


@dataclass(frozen=True)
class Simulation(Options):
    """One msprime simulation, and the errors and missing calls added to its genotypes."""

    individuals: int = option(100, kinds.POSITIVE_COUNT, "diploid samples")
    length: int = option(1_000_000, kinds.LENGTH, "base pairs")
    population_size: float = option(10_000, kinds.POSITIVE_NUMBER, "diploid and constant")
    recombination_rate: float = option(1e-8, kinds.SHARE, "per base and generation")
    mutation_rate: float = option(1.25e-8, kinds.SHARE, "per base and generation")
    infinite_sites: bool = option(True, kinds.SWITCH, "drop the sites that mutate more than once")
    missing_rate: float = option(0, kinds.SHARE, "the chance that a call is missing")
    error_rate: float = option(0, kinds.SHARE, "the chance that a call is a wrong genotype")
    seed: int = option(1, kinds.POSITIVE_COUNT, "the same seed gives the same data")
    replicates: int = option(
        1,
        kinds.POSITIVE_COUNT,
        "more make the datasets `NAME-1`, `NAME-2` and so on, with seeds counting up",
    )
