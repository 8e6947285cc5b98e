"""A simulation's Demes model, and how many individuals are taken from each deme."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from pphscan.errors import InputError, blaming, excerpt, some_of, suggestion
from pphscan.io.text import read_text
from pphscan.options import Simulation

if TYPE_CHECKING:
    import demes
    import msprime

# Backwards in time, a lineage in the first deme can move to the second.
_Move = tuple[str, str]


def read_model(path: str) -> "demes.Graph":
    """The Demes model in a YAML or JSON file."""
    with blaming(path):
        return _parse(read_text(path))


def msprime_demography(simulation: Simulation) -> "msprime.Demography":
    """The simulation's model, if msprime can follow its individuals to a common ancestor."""
    import msprime

    assert simulation.demography is not None
    model = read_model(simulation.demography)
    with blaming(simulation.demography):
        _check_can_coalesce(model, individuals_by_deme(simulation))
        try:
            return msprime.Demography.from_demes(model)
        except ValueError as error:
            raise InputError(f"msprime cannot simulate it ({error}); change the model") from None


def individuals_by_deme(simulation: Simulation) -> dict[str, int]:
    """How many each deme gives, in the order of the samples. Demes that give none are left out.

    A plain number of `individuals` is shared evenly by the demes that live at the latest time.
    """
    assert simulation.demography is not None
    model = read_model(simulation.demography)
    names, latest = [deme.name for deme in model.demes], min(deme.end_time for deme in model.demes)
    weights = simulation.demes or {deme.name: 1 for deme in model.demes if deme.end_time == latest}
    for name in weights:
        if name not in names:
            advice = suggestion(name, names) or f"give `individuals` some of {some_of(names)}"
            raise InputError(f"{simulation.demography}: it has no deme {excerpt(name)}; {advice}")
    counts = _apportion(simulation.individuals, weights)
    return {name: count for name, count in counts.items() if count}


def ancestral_size(simulation: Simulation) -> float:
    """The population's size in the distant past, which sets how long its trees are."""
    if simulation.demography is None:
        return simulation.population_size
    model = read_model(simulation.demography)
    return sum(deme.epochs[0].start_size for deme in model.demes if not deme.ancestors)


@lru_cache(maxsize=4)
def _parse(text: str) -> "demes.Graph":
    import demes

    try:
        return demes.loads(text)
    except Exception as error:  # demes and its YAML parser have no common class of error.
        raise InputError(
            f"this is no valid Demes model ({_cause(error)}); correct it, so that it has "
            "`time_units` and a list of `demes`, each with a `name` and `epochs`"
        ) from None


def _cause(error: BaseException) -> str:
    """demes gives the place in one error and the fault in the one behind it."""
    if mark := getattr(error, "problem_mark", None):
        return f"line {mark.line + 1}: {getattr(error, 'problem', 'not YAML')}"
    if isinstance(error, AttributeError):
        return "a value stands where keys should"
    text = " ".join(str(error.args[0] if error.args else error).split())[:200]
    return f"{text}: {_cause(error.__cause__)}" if error.__cause__ else text


def _apportion(total: int, weights: Mapping[str, int]) -> dict[str, int]:
    """Whole numbers in proportion to the weights. The largest remainders are rounded up.

    >>> _apportion(10, {"a": 1, "b": 1, "c": 1}), _apportion(5, {"a": 30, "b": 20})
    ({'a': 4, 'b': 3, 'c': 3}, {'a': 3, 'b': 2})
    """
    whole = sum(weights.values())
    counts = {name: total * weight // whole for name, weight in weights.items()}
    by_remainder = sorted(weights, key=lambda name: -(total * weights[name] % whole))
    for name in by_remainder[: total - sum(counts.values())]:
        counts[name] += 1
    return counts


def _check_can_coalesce(model: "demes.Graph", sampled: Iterable[str]) -> None:
    """Lineages that end up in demes with no migration between them would be simulated for ever."""
    lasting = [
        (one.dest, one.source)
        for one in model.migrations
        if one.rate and math.isinf(one.start_time)
    ]
    moves = [(one.dest, one.source) for one in model.migrations if one.rate]
    moves += [(pulse.dest, source) for pulse in model.pulses for source in pulse.sources]
    moves += [(deme.name, ancestor) for deme in model.demes for ancestor in deme.ancestors]
    oldest = sorted(name for name in _reached(sampled, moves) if not model[name].ancestors)
    if not set.intersection(*(_reached([name], lasting) for name in oldest)):
        raise InputError(
            f"the demes {some_of(oldest)} have no common ancestor; give them one, or migration "
            "with no `start_time`"
        )


def _reached(names: Iterable[str], moves: list[_Move]) -> set[str]:
    reached = set(names)
    while new := {to for origin, to in moves if origin in reached} - reached:
        reached |= new
    return reached
