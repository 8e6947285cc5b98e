"""What argparse does not do by itself: notice a repeated flag, and keep abbreviations working."""

import argparse
import logging
import os
import re
from pathlib import Path
from typing import Any

from pphscan.options import RUN_OPTIONS
from pphscan.options.kinds import SWITCH

_SHARED_IN_0_1 = (
    "--help --out --samples --region --min-maf --max-missing --min-dp --min-gq --half-calls "
    "--pass-only --no-pass-only --coding --root --budget "
)
_SHARED_IN_0_2 = "--exclude-samples --hets --use-phase --snps-in-rows --tolerance "
# The flags that each release added. An abbreviation that named one of them then still does.
_RELEASED_FLAGS = {
    "run": [
        _SHARED_IN_0_1 + "--config --demo --name --cores --slurm --chunk-bp --phase --compare",
        _SHARED_IN_0_2 + "--haplotypes --partition --groups --group-size --group-seed",
    ],
    "scan": [_SHARED_IN_0_1 + "--threads", _SHARED_IN_0_2],
    "solve": ["--help --method --root --max-leaves --coding --all --json"],
    "plot": ["--help --region --out --pairs --genes --gwas"],
}
_TAKE_VALUES = {option.flag for option in RUN_OPTIONS.values() if option.kind is not SWITCH}

log = logging.getLogger(__name__)


class StoreLast(argparse.Action):
    """Store a value as argparse does, but warn if it replaces one that the user gave."""

    was_given = False

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        if isinstance(value, Path):  # A shell leaves the ~ of --out=~/results as it is.
            value = Path(os.path.expanduser(value))  # noqa: PTH111
        if flag and self.was_given and value != getattr(namespace, self.dest):
            advice = "join the names with commas" if "samples" in flag else "give it once"
            log.warning("%s was given more than once, and only the last counts; %s", flag, advice)
        self.was_given = True
        setattr(namespace, self.dest, value)


class CommandParser(argparse.ArgumentParser):
    """A command's parser, whose flags of one value do not lose an earlier one in silence."""

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:
        """Add an argument, whose action is `StoreLast` unless it has another."""
        options.setdefault("action", StoreLast)
        return super().add_argument(*names, **options)


def spelled_out(words: list[str]) -> list[str]:
    """A command's words, in a form that argparse reads as they were meant.

    Abbreviations of released flags are written in full. A value such as -5% is joined to its flag,
    or argparse would take it for a flag too, and the value's own check would never speak.

    >>> spelled_out(["scan", "a.vcf", "--t=2", "--to", "-5%"])
    ['scan', 'a.vcf', '--threads=2', '--tolerance=-5%']
    """
    releases = _RELEASED_FLAGS.get(words[0], []) if words else []
    end = words.index("--") if "--" in words else len(words)
    spelled: list[str] = []
    for word in words[:end]:
        if re.match(r"-\.?\d", word) and spelled and spelled[-1] in _TAKE_VALUES:
            spelled[-1] += f"={word}"
        else:
            spelled.append(_in_full(word, releases))
    return spelled + words[end:]


def _in_full(word: str, releases: list[str]) -> str:
    start, equals, value = word.partition("=")
    for flags in releases:
        matches = [flag for flag in flags.split() if len(start) > 2 and flag.startswith(start)]
        if matches:
            return matches[0] + equals + value if len(matches) == 1 else word
    return word
