"""The kinds of value that options take."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from pphscan import quantities
from pphscan.errors import InputError, excerpt
from pphscan.options import checks
from pphscan.options.checks import list_of, path_or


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
FILES = Kind(path_or(list_of(checks.path)), "FILE", _NAMES, repeats=True)
REGIONS = FILES._replace(metavar="REGION")
LABELLED_FILES = Kind(
    checks.labelled_files, "FILE", {"type": ["object", "array", "string"]}, repeats=True
)
# A text may be a file, or names joined by commas. A list holds names only.
SAMPLES = Kind(path_or(list_of(checks.name)), "LIST", _NAMES)
# A program may well find nobody to leave out.
EXCLUDED_SAMPLES = Kind(path_or(list_of(checks.name, may_be_empty=True)), "LIST", _NAMES)


def one_of(*choices: str) -> Kind:
    """One word among `choices`, in any case."""

    def check(given: Any) -> str:
        word = given.strip().lower() if isinstance(given, str) else None
        if word is None or word not in choices:
            raise InputError(f"{excerpt(given)} is no choice here; give {' or '.join(choices)}")
        return word

    return Kind(check, "{" + ",".join(choices) + "}", {"enum": list(choices)})


def several_of(*choices: str) -> Kind:
    """Any number of words among `choices`, in a list or joined by commas. Each is kept once."""
    one = one_of(*choices)

    def check(given: Any) -> list[str]:
        texts = list_of(checks.name, may_be_empty=True)(given)
        words = [word.replace("-", "_") for text in texts for word in text.split(",")]
        return list(dict.fromkeys(map(one.check, words)))

    schema = {"type": ["array", "string"], "items": one.schema}
    return Kind(check, one.metavar, schema, repeats=True)


def distinct(kind: Kind) -> Kind:
    """A list of values of one kind, with none twice."""

    def check(given: Any) -> list[Any]:
        checked = list_of(kind.check)(given)
        if twice := [value for index, value in enumerate(checked) if value in checked[:index]]:
            raise InputError(f"{excerpt(twice[0])} is in the list twice; give it once")
        return checked

    schema = {"type": ["array", "number", "string"], "items": kind.schema}
    return Kind(check, kind.metavar, schema, repeats=True)
