"""The keys of a dataset's `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from pphscan.options import kinds
from pphscan.options.declaration import Options, option
from pphscan.quantities import LAST_POSITION


@dataclass(frozen=True)
class Simulation(Options):
    """One msprime simulation, and the genotyping errors and missing calls added to it.

    Where the user's `individuals` maps demes to numbers, `demes` has those and `individuals` their
    sum. A sweep can then change the sum, and keep the proportions.
    """

    individuals: int = option(
        100, kinds.INDIVIDUALS, "diploid samples; with `demography`, also a number for each deme"
    )
    length: int = option(
        1_000_000, kinds.LENGTH, "base pairs; with a map, the default is all of it"
    )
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
    recombination_map: str | None = option(
        None,
        kinds.FILE,
        "a genetic map, in place of `recombination_rate`; `demo` is 1 Mb with ten hotspots",
        page="#genetic-maps",
    )
    map_region: str | None = option(
        None, kinds.REGION, "the part of that map to use: `CONTIG` or `CONTIG:START-END`"
    )
    demography: str | None = option(
        None, kinds.FILE, "a Demes model, in place of `population_size`", page="#demography"
    )
    demes: Mapping[str, int] | None = field(default=None, hash=False)

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The simulation of some settings. Without `length`, a map is simulated to its end."""
        plain = dict(settings)
        if isinstance(demes := settings.get("individuals"), Mapping):
            plain |= {"individuals": sum(demes.values()), "demes": demes}
        if settings.get("recombination_map"):
            plain.setdefault("length", LAST_POSITION)
        return super().of(plain)
