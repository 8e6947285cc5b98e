"""What a dataset's `simulate` must meet beyond its single keys, and the groups that it makes."""

import logging
from itertools import islice

from pphscan.errors import InputError
from pphscan.home import HOME
from pphscan.options import Settings, Simulation
from pphscan.quantities import LAST_POSITION

# Each key that names a file, and the key that the file replaces.
SIMULATION_FILES = {"recombination_map": "recombination_rate", "demography": "population_size"}

log = logging.getLogger(__name__)


def simulation_files(settings: Settings) -> dict[str, str]:
    """The files that a dataset's `simulate` names, by their keys. The map `demo` is our own."""
    simulate = settings.get("simulate", {})
    files = {key: path for key, path in simulate.items() if key in SIMULATION_FILES}
    if files.get("recombination_map") == "demo":
        files["recombination_map"] = str(HOME / "config" / "hotspots.txt")
    return files


def check_simulation_keys(name: str, settings: Settings) -> None:
    """Refuse keys that contradict each other, or that mean nothing by themselves."""
    simulate, place = settings.get("simulate", {}), f"config key datasets.{name}"
    for key, replaced in SIMULATION_FILES.items():
        for section in ("simulate", "sweep"):
            if key in simulate and replaced in settings.get(section, {}):
                raise InputError(
                    f"{place}.{section}.{replaced}: `{key}` takes its place; remove one of the two"
                )
    if "map_region" in simulate and "recombination_map" not in simulate:
        raise InputError(f"{place}.simulate.map_region: it needs `recombination_map`; add that")
    if Simulation.of(simulate).demes and "demography" not in simulate:
        raise InputError(
            f"{place}.simulate.individuals: demes need `demography`; add that, or give a number"
        )


def check_simulation_files(name: str, settings: Settings) -> None:
    """Read a dataset's genetic map and its Demes model, and say what may surprise the user."""
    from pphscan.studies.demography import individuals_by_deme, msprime_demography
    from pphscan.studies.genetic_map import read_genetic_map

    simulation = Simulation.of(settings.get("simulate", {}))
    if path := simulation.recombination_map:
        mapped = read_genetic_map(path, simulation.map_region).length
        for length in dict.fromkeys(
            [simulation.length, *settings.get("sweep", {}).get("length", [])]
        ):
            if mapped + 1 < length < LAST_POSITION:
                log.warning(
                    "%s: `length` is %s, but the simulation ends with the map %s, after %s bases",
                    *(name, f"{length:,}", path, f"{mapped:,}"),
                )
    if simulation.demography:
        msprime_demography(simulation)
        if not simulation.demes and len(counts := individuals_by_deme(simulation)) > 1:
            log.info(
                "%s: the individuals are shared evenly by %d demes; `individuals` may give each "
                "its own number",
                *(name, len(counts)),
            )


def simulated_samples(simulation: Simulation) -> list[str]:
    """The names that a simulation's samples will have."""
    return [f"tsk_{index}" for index in range(simulation.individuals)]


def groups_of_demes(settings: Settings) -> dict[str, list[str]]:
    """Each deme's samples, if `individuals` names demes or is shared by several."""
    simulation = Simulation.of(settings.get("simulate", {}))
    if not simulation.demography:
        return {}
    from pphscan.studies.demography import individuals_by_deme

    counts, samples = individuals_by_deme(simulation), iter(simulated_samples(simulation))
    if not simulation.demes and len(counts) == 1:
        return {}
    return {deme: list(islice(samples, count)) for deme, count in counts.items()}
