"""`help` describes every argument of everything that is public."""

import inspect
import re

import pytest

import pphscan
from pphscan.dataset.reader import StoredGenotypes


def public_callables():
    """What the package exports, apart from its errors, and the methods of what users are given."""
    exported = [getattr(pphscan, name) for name in pphscan.__all__]
    classes = [each for each in exported if inspect.isclass(each)]
    yield from filter(inspect.isfunction, exported)
    yield from (each for each in classes if not issubclass(each, Exception))
    for owner in [*classes, StoredGenotypes]:
        methods = inspect.getmembers(owner, inspect.isfunction)
        yield from (method for name, method in methods if not name.startswith("_"))


def entries_under(heading, documented):
    """The names that begin the entries of one section of a docstring."""
    section = re.search(rf"^{heading}:\n((?:    .*\n?)+)", inspect.getdoc(documented), re.MULTILINE)
    return re.findall(r"^    (\w+)[:=]", section[1], re.MULTILINE) if section else []


@pytest.mark.parametrize("public", list(public_callables()), ids=lambda each: each.__qualname__)
def test_every_argument_and_the_result_are_described(public):
    parameters = inspect.signature(public).parameters.values()
    named = [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
    expected, described = [name for name in named if name != "self"], entries_under("Args", public)
    # The options that `scan_file` takes as keywords follow its named arguments.
    takes_keywords = len(named) < len(parameters)
    assert (described[: len(expected)] if takes_keywords else described) == expected
    assert inspect.isclass(public) or "\nReturns:\n" in inspect.getdoc(public)


@pytest.mark.parametrize("owner", [pphscan.Solution, StoredGenotypes])
def test_every_attribute_is_described(owner):
    assigned = re.findall(r"self\.([a-z]\w*)(?::.*)? = ", inspect.getsource(owner.__init__))
    properties = [name for name, member in vars(owner).items() if isinstance(member, property)]
    assert sorted(entries_under("Attributes", owner)) == sorted(assigned + properties)
