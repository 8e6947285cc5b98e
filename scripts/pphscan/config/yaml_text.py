"""Reading a config's YAML with every value left as it was typed.

YAML's own types would turn the sample 010 into 8, the group `no` into false and the region 1:30
into 90. Here all of them stay text, and each key's check knows what kind of value it wants.
"""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from pphscan.errors import InputError, blaming, some_of
from pphscan.options import Settings

_MERGE_TAG = "tag:yaml.org,2002:merge"
# The ways out of the commonest slips, by a word in the parser's complaint.
_ADVICE = {
    "'\\t'": "indent with spaces, not tabs",
    "alias": "put a value that starts with * in quotes",
    "single document": "remove the second ---",
    "escape": "put a path with backslashes in single quotes",
}

log = logging.getLogger(__name__)


def read_config(path: str | Path) -> Settings:
    """A YAML file's keys, with every value still the text that was typed."""
    from pphscan.io.text import read_text  # It needs numpy, which is slow to import.

    with blaming(path):
        config = _load_as_text(read_text(os.path.expanduser(path)), str(path))  # noqa: PTH111
        if not isinstance(config, dict):
            raise InputError("a config is a mapping of keys; start it with `datasets:`")
    return config


def as_typed(config: Mapping[str, Any], files: Iterable[str | Path]) -> Settings:
    """A config that Snakemake read from `files`, with names such as 010 as they stand there.

    A module's config may be a part of a file. Numbers among the names that no file explains
    are warned of.
    """
    restored = dict(config)
    for path in reversed(list(dict.fromkeys(files))):  # A later file overrides an earlier one.
        try:
            document = read_config(path)
        except InputError:
            continue  # Snakemake reads more than plain YAML.
        for part in _configs_within(document):
            restored = _restore_text(restored, part)
    if numbers := list(_numbers_among_names(restored.get("datasets"))):
        log.warning(
            "the config gives names as numbers (%s), and YAML reads 010 as 8; put names in quotes",
            some_of(numbers),
        )
    return restored


def _load_as_text(text: str, origin: str) -> Any:
    """A YAML document as dicts, lists and strings. A warning of a repeated key names `origin`."""

    @cache  # A node that has an anchor is met again at each alias.
    def value_of(node: yaml.Node) -> Any:
        if node.tag.startswith("!") or "python/" in node.tag:
            raise InputError(f"line {_line(node)}: a value with a ! tag cannot be read; quote it")
        if isinstance(node, yaml.SequenceNode):
            return [value_of(item) for item in node.value]
        if not isinstance(node, yaml.MappingNode):
            return node.value
        _check_keys([key for key, _ in node.value], origin)
        inherited: dict[str, Any] = {}
        own = {}
        for key, value in node.value:
            if key.tag == _MERGE_TAG:
                inherited |= _merged(value_of(value), _line(key))
            else:
                own[key.value] = value_of(value)
        return inherited | own

    try:
        root = yaml.compose(text, yaml.SafeLoader)
        return None if root is None else value_of(root)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
        advice = next((way for word, way in _ADVICE.items() if word in cause), "correct it")
        raise InputError(f"this is not valid YAML ({cause}); {advice}") from None
    except RecursionError:
        raise InputError("a value holds itself, or is nested too deeply; write it out") from None


def _configs_within(part: Any) -> Iterator[Settings]:
    """The mappings in a document that have datasets, at any depth."""
    if isinstance(part, dict) and "datasets" in part:
        yield part
    elif isinstance(part, dict):
        for value in part.values():
            yield from _configs_within(value)


def _numbers_among_names(named: Any) -> Iterator[str]:
    for name, settings in named.items() if isinstance(named, dict) else ():
        names = [name]
        for key in ("samples", "exclude_samples") if isinstance(settings, dict) else ():
            given = settings.get(key)
            names += given if isinstance(given, list) else [given]
        yield from (str(name) for name in names if type(name) is int)


def _restore_text(value: Any, typed: Any) -> Any:
    """Undo YAML's types in a `value` that another reader took from a document.

    `typed` is the same part of the document from `_load_as_text`. Whatever did not come from it,
    such as a value that was set on the command line, stays as it is.

    >>> _restore_text({7: [8, False], "seed": 2}, {"007": ["010", "no"], "seed": "1"})
    {'007': ['010', 'no'], 'seed': 2}
    """
    if isinstance(value, dict) and isinstance(typed, dict):
        restored = {}
        for key, item in value.items():
            spellings = [text for text in typed if _is_spelling(text, key)]
            if len(spellings) == 1:
                restored[spellings[0]] = _restore_text(item, typed[spellings[0]])
            else:  # The other reader kept only one of 010 and 8.
                restored |= {text: typed[text] for text in spellings} or {key: item}
        return restored
    if isinstance(value, list) and isinstance(typed, list) and len(value) == len(typed):
        return list(map(_restore_text, value, typed))
    return typed if isinstance(typed, str) and _is_spelling(typed, value) else value


def _is_spelling(text: str, value: Any) -> bool:
    """Whether YAML reads `text` as `value`."""
    if isinstance(value, str):
        return text == value
    try:
        parsed = yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):
        return False
    return type(parsed) is type(value) and parsed == value


def _check_keys(keys: list[yaml.Node], origin: str) -> None:
    lines: dict[str, int] = {}
    for key in keys:
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(
                f"line {_line(key)}: a list or a mapping stands where a key should; "
                "put text with brackets or braces in quotes"
            )
        if key.value in lines and key.tag != _MERGE_TAG:
            log.warning(
                "%s: the key %r is given twice, on lines %d and %d, and only the last counts",
                *(origin, key.value, lines[key.value], _line(key)),
            )
        lines[key.value] = _line(key)


def _merged(given: Any, line: int) -> dict[str, Any]:
    """The keys that `<<` brings in: those of one mapping, or of several, where the first wins."""
    merged: dict[str, Any] = {}
    for mapping in given if isinstance(given, list) else [given]:
        if not isinstance(mapping, dict):
            raise InputError(f"line {line}: << takes a mapping; give one, as in <<: *defaults")
        merged = mapping | merged
    return merged


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1
