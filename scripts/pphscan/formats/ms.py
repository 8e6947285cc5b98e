"""The output of Hudson's ms, and of the simulators that write as it does.

Each replicate is a contig, two haplotypes in turn are a sample, and 0 is the ancestral allele.
"""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.batches import make_batch
from pphscan.formats.records import (
    RECORD,
    Batch,
    Calls,
    Coded,
    Mark,
    ReadRequest,
    Source,
    Variants,
    check_sample_count,
    set_ids,
)
from pphscan.io.compression import ByteBlock
from pphscan.io.lines import whole_lines

DEFAULT_LENGTH = 1_000_000

# A program of any name, with arguments that start with a number or a flag.
_COMMAND = re.compile(r"(?![\d(\[]|//|\w+:\s)(?P<program>.*?\S)\s+(?P<words>(--?\w|\d+\s).*)")
_FLAG_OF_MS = re.compile(r"\s-[tsr]\s")
_KNOWN_PROGRAM = re.compile(r"ms|scrm|discoal")
# The others have the locus's length as the second value of -r, which msms lets users omit.
_LENGTH_ARGUMENT = {"discoal": 2, "macs": 1}
_COUNTS = re.compile(r"(?:^|(?:^|\s)-ms\s+)(\d{1,9})\s+(\d{1,9})(?!\S)")
_NUMBER = re.compile(r"\d+\.?\d*([eE]\+?(0?\d)?\d)?")
_SEGSITES = re.compile(r"segsites:\s*(\d{1,9})")
_TREE_OR_REMARK = re.compile(r"[(\[]|[A-Za-z_]+:")
_CUT_SHORT = "the output is cut short or damaged, so simulate it again"
_BATCH_CALLS = 1 << 20

log = logging.getLogger(__name__)


@dataclass
class _Run:
    """What the command lines in the file have said so far."""

    n_haplotypes: int | None = None
    n_replicates: int = 0
    program: str = ""
    arguments: list[str] = field(default_factory=list)


@dataclass
class _Replicate:
    number: int
    line_number: int
    length: int
    is_in_bp: bool  # whether the command asked for positions in base pairs
    n_snps: int | None = None
    places: list[float] = field(default_factory=list)
    haplotypes: list[str] = field(default_factory=list)


def open_ms(blocks: Iterator[ByteBlock], name: str) -> Source:
    """The replicates of a simulation, read one at a time. `name` is what messages call it."""
    run = _Run()
    replicates = _read_replicates(blocks, name, run)
    with_snps = (replicate for replicate in replicates if replicate.n_snps)
    first = next(with_snps, None)
    if first is None:
        raise InputError("no replicate has a segregating site; simulate mutations with -t or -s")
    n_haplotypes = max(len(first.haplotypes), run.n_haplotypes or 1)
    check_sample_count((n_haplotypes + 1) // 2)
    log.info(
        "%s is read as the output of ms: each replicate is a contig of %s bp, "
        "and each two haplotypes in turn are a sample",
        *(name, f"{first.length:,}"),
    )
    if n_haplotypes % 2:
        log.warning("%s: of its %d haplotypes, the last is a haploid sample", name, n_haplotypes)
    samples = [str(number) for number in range(1, (n_haplotypes + 1) // 2 + 1)]
    batches = partial(_read_batches, chain([first], with_snps), n_haplotypes)
    return Source(samples, [], batches, has_phase=True)


def _lines(blocks: Iterator[ByteBlock], name: str) -> Iterator[str]:
    for piece in whole_lines(blocks, name):
        text = b"".join(block.content() for block in piece).decode("utf-8-sig", "replace")
        yield from (line.strip() for line in text.split("\n")[:-1])


def _read_replicates(blocks: Iterator[ByteBlock], name: str, run: _Run) -> Iterator[_Replicate]:
    """A replicate starts at //. The lines from a command up to there hold its seeds."""
    replicate, count = None, 0
    for number, line in enumerate(_lines(blocks, name), start=1):
        command = _read_command(line)
        if replicate and (command or line.startswith("//")):
            yield _checked(replicate)
            replicate = None
        if command:
            run.program, run.arguments = command
            counts = _COUNTS.search(" ".join(run.arguments))
            if counts and _KNOWN_PROGRAM.search(run.program):
                run.n_haplotypes = int(counts[1])
                run.n_replicates += int(counts[2])
        elif line.startswith("//"):
            count += 1
            # The values of the arguments that are "to be specified" follow the slashes.
            given = iter(line.removeprefix("//").split())
            arguments = [next(given, "") if word == "tbs" else word for word in run.arguments]
            is_in_bp = _value(arguments, ("-SC", "--SC"), 1) == "abs"
            replicate = _Replicate(count, number, _locus_length(run.program, arguments), is_in_bp)
        elif replicate and line:
            _add_line(replicate, line, number)
    if replicate:
        yield _checked(replicate)
    if count < run.n_replicates:
        log.warning("%s has only %d of its command's %d replicates", name, count, run.n_replicates)


def _read_command(line: str) -> tuple[str, list[str]] | None:
    """The program and its arguments, if the line is the command that a run starts with."""
    if not (command := _COMMAND.match(line)):
        return None
    program = re.split(r"[/\\]", command["program"].lower())[-1]
    is_a_simulator = _KNOWN_PROGRAM.search(program) or _FLAG_OF_MS.search(line)
    return (program, command["words"].split()) if is_a_simulator else None


def _locus_length(program: str, arguments: list[str]) -> int:
    length = _value(arguments, ("-r", "--recombination"), 2)
    for name, at in _LENGTH_ARGUMENT.items():
        if name in program:
            length = "".join(arguments[at : at + 1])
    is_given = _NUMBER.fullmatch(length) and 1 <= float(length) < 1e15
    return round(float(length)) if is_given else DEFAULT_LENGTH


def _value(arguments: list[str], flags: tuple[str, ...], which: int) -> str:
    """An option's first or second value; empty if there is none."""
    values = (value for word, value in zip(arguments, arguments[which:]) if word in flags)
    return next(values, "")


def _add_line(replicate: _Replicate, line: str, number: int) -> None:
    if replicate.n_snps is None and (segsites := _SEGSITES.fullmatch(line)):
        replicate.n_snps = int(segsites[1])
    elif line.startswith("positions:") and not replicate.places:
        replicate.places = _read_places(line, number)
    elif len(line) == replicate.n_snps and line.count("0") + line.count("1") == len(line):
        replicate.haplotypes.append(line)
    elif line.startswith(("segsites:", "positions:")) or not _TREE_OR_REMARK.match(line):
        raise InputError(
            f"line {number}: {line[:20]!r} is not a haplotype with a 0 or 1 for each of the "
            f"{replicate.n_snps or 0:,} segregating sites; {_CUT_SHORT}"
        )


def _read_places(line: str, number: int) -> list[float]:
    try:
        places = [float(word) for word in line.removeprefix("positions:").split()]
    except ValueError:
        places = [-1]
    if places != sorted(places) or not all(0 <= place < 1e15 for place in places):
        raise InputError(f"line {number}: the positions are not rising numbers; {_CUT_SHORT}")
    return places


def _checked(replicate: _Replicate) -> _Replicate:
    place = f"the replicate on line {replicate.line_number}"
    if replicate.n_snps is None:
        raise InputError(f"{place} has no 'segsites:' line; simulate mutations with -t or -s")
    if len(replicate.places) != replicate.n_snps:
        raise InputError(
            f"{place} has {len(replicate.places):,} positions for {replicate.n_snps:,} "
            f"segregating sites; {_CUT_SHORT}"
        )
    return replicate


def _positions(replicate: _Replicate) -> NDArray[np.int64]:
    """Base pairs from 1. A SNP that would share one moves on to the next that is free.

    ms gives shares of the locus; numbers above 1, as scrm can write them, are base pairs already.
    """
    places = np.array(replicate.places)
    scale = 1 if replicate.is_in_bp or places[-1] > 1 else replicate.length
    nearest = np.maximum(np.round(places * scale), 1).astype(np.int64)
    ranks = np.arange(len(nearest))
    return np.maximum.accumulate(nearest - ranks) + ranks


def _read_batches(
    replicates: Iterator[_Replicate], n_haplotypes: int, request: ReadRequest
) -> Iterator[Batch]:
    firsts = np.arange(0, n_haplotypes, 2)
    seconds = np.minimum(firsts + 1, n_haplotypes - 1)
    marks = np.where(firsts == seconds, Mark.HAPLOID, Mark.PHASED).astype(np.uint8)
    size = _BATCH_CALLS // len(firsts) + 1
    for replicate in replicates:
        if len(replicate.haplotypes) != n_haplotypes:
            raise InputError(
                f"the replicate on line {replicate.line_number} has {len(replicate.haplotypes):,} "
                f"haplotypes, not {n_haplotypes:,}; {_CUT_SHORT}"
            )
        letters = np.frombuffer("".join(replicate.haplotypes).encode(), dtype=np.int8)
        by_snp = letters.reshape(n_haplotypes, -1).T
        positions = _positions(replicate)
        for start in range(0, len(positions), size):
            alleles = by_snp[start : start + size] - np.int8(ord("0"))
            calls = Calls(alleles.take(firsts, axis=1), alleles.take(seconds, axis=1), marks)
            variants = _variants(str(replicate.number), positions[start : start + size])
            yield make_batch(variants, request, calls=calls)


def _variants(contig: str, positions: NDArray[np.int64]) -> Variants:
    """A stands in for the ancestral allele, and C for the derived one."""
    records = np.zeros(len(positions), dtype=RECORD)
    records["position"], records["stand_ins"] = positions, True
    ids = set_ids(records, ["."] * len(records))
    alike = np.zeros(len(records), dtype=np.int64)
    return Variants([contig], records, ids, Coded([("A", "C")], alike), Coded(["A"], alike))
