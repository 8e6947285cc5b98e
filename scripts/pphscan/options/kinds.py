"""The kinds of value that options take."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from pphscan import quantities
from pphscan.options import checks


class Kind(NamedTuple):
    """How a value is checked, what help calls it, and its type in JSON Schema.

    A flag that `repeats` gathers its values into a list.
    """

    check: checks.Check
    metavar: str
    schema: Mapping[str, Any]
    repeats: bool = False


# To YAML, 3e+05, 300kb and 5% are text, and the contig 22 is a number.
_NUMBER = {"type": ["number", "string"]}
_NAME = {"type": ["string", "integer"]}
_NAMES = {"type": ["string", "integer", "array"]}

SWITCH = Kind(checks.switch, "", {"type": "boolean"})
COUNT = Kind(quantities.whole_number, "N", _NUMBER)
POSITIVE_COUNT = Kind(partial(quantities.whole_number, lowest=1), "N", _NUMBER)
POSITIVE_NUMBER = Kind(quantities.positive_number, "X", _NUMBER)
LENGTH = Kind(partial(quantities.base_pairs, lowest=1), "LENGTH", _NUMBER)
SHARE = Kind(quantities.share, "F", _NUMBER)
MINOR_SHARE = Kind(partial(quantities.share, highest=0.5), "F", _NUMBER)
TOLERANCE = Kind(checks.tolerance, "K", _NUMBER)
GROUP_SIZE = Kind(checks.group_size, f"N|{checks.SMALLEST}", _NUMBER)
INDIVIDUALS = Kind(checks.individuals, "N", {"type": ["number", "string", "object"]})
REGION = Kind(checks.name, "REGION", _NAME)
COLUMN = Kind(checks.name, "COLUMN", _NAME)
FILE = Kind(checks.path, "FILE", _NAME)
FILES = Kind(checks.paths, "FILE", _NAMES, repeats=True)
REGIONS = FILES._replace(metavar="REGION")
LABELLED_FILES = Kind(
    checks.labelled_files, "FILE", {"type": ["object", "array", "string"]}, repeats=True
)
SAMPLES = Kind(checks.samples, "LIST", _NAMES)
EXCLUDED_SAMPLES = Kind(checks.excluded_samples, "LIST", _NAMES)


def one_of(*choices: str) -> Kind:
    """One word among `choices`."""
    return Kind(checks.one_of(choices), "{" + ",".join(choices) + "}", {"enum": list(choices)})


def several_of(*choices: str) -> Kind:
    """Any number of words among `choices`."""
    one = one_of(*choices)
    schema = {"type": ["array", "string"], "items": one.schema}
    return Kind(checks.several_of(choices), one.metavar, schema, repeats=True)


def distinct(kind: Kind) -> Kind:
    """A list of values of one kind, with none twice."""
    schema = {"type": ["array", "number", "string"], "items": kind.schema}
    return Kind(checks.distinct(kind.check), kind.metavar, schema, repeats=True)
