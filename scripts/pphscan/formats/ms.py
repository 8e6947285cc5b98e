"""The output of Hudson's ms, and of the simulators that write as it does.

Each replicate is a contig, two haplotypes in turn are a sample, and 0 is the ancestral allele.
"""

import logging
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.batches import batch_size, make_batch
from pphscan.formats.places import table_variants
from pphscan.formats.records import Batch, Calls, Coded, Mark, ReadRequest, Source, Variants
from pphscan.formats.sources import Input
from pphscan.genotypes import Indices
from pphscan.io.lines import whole_lines

NumberedLines = list[tuple[int, str]]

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
_TREE_OR_REMARK = re.compile(r"[(\[]|(?!segsites:|positions:)[A-Za-z_]+:")
_CUT_SHORT = "the output is cut short or damaged, so simulate it again"

log = logging.getLogger(__name__)


class _Replicate(NamedTuple):
    contig: str
    length: int
    positions: Indices
    haplotypes: list[str]


def open_input(given: Input) -> Source:
    """The replicates of a simulation, read one at a time."""
    name, replicates = given.name, _read_replicates(given)
    first = next(replicates, None)
    if first is None:
        raise InputError("no replicate has a segregating site; simulate mutations with -t or -s")
    n_haplotypes = len(first.haplotypes)
    log.info(
        "%s is read as the output of ms: each replicate is a contig of %s bp, "
        "and each two haplotypes in turn are a sample",
        *(name, f"{first.length:,}"),
    )
    if n_haplotypes % 2:
        log.warning("%s: of its %d haplotypes, the last is a haploid sample", name, n_haplotypes)
    samples = [str(number) for number in range(1, (n_haplotypes + 1) // 2 + 1)]
    batches = partial(_read_batches, chain([first], replicates), n_haplotypes)
    return Source(samples, [], batches, has_phase=True)


def _sections(given: Input) -> Iterator[NumberedLines]:
    """The lines without trees and remarks, cut before each command and each replicate's //."""
    pieces = whole_lines(given.blocks, given.name)
    texts = (b"".join(block.content() for block in piece)[:-1] for piece in pieces)
    lines = (line for text in texts for line in text.decode("utf-8-sig", "replace").split("\n"))
    section = [(0, "")]
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line.startswith("//") or _read_command(line):
            yield section
            section = [(number, line)]
        elif line and not _TREE_OR_REMARK.match(line):
            section.append((number, line))
    yield section


def _read_replicates(given: Input) -> Iterator[_Replicate]:
    """Those with SNPs, which all have as many haplotypes. Below a command are only its seeds."""
    program, words = "", list[str]()
    count = n_expected = n_asked = n_haplotypes = 0
    for (number, line), *below in _sections(given):
        if command := _read_command(line):
            program, words = command
            if (counts := _COUNTS.search(" ".join(words))) and _KNOWN_PROGRAM.search(program):
                n_asked, n_expected = int(counts[1]), n_expected + int(counts[2])
        elif line.startswith("//"):
            count += 1
            # The values of the arguments that are "to be specified" follow the slashes.
            values = iter(line.removeprefix("//").split())
            arguments = [next(values, "") if word == "tbs" else word for word in words]
            length = _locus_length(program, arguments)
            places, haplotypes = _read_sites(number, below)
            if not places:
                continue
            n_haplotypes = n_haplotypes or max(len(haplotypes), n_asked, 1)
            if len(haplotypes) != n_haplotypes:
                raise InputError(
                    f"the replicate on line {number} has {len(haplotypes):,} haplotypes, "
                    f"not {n_haplotypes:,}; {_CUT_SHORT}"
                )
            # ms gives shares of the locus, but scrm can give base pairs.
            is_in_bp = places[-1] > 1 or _value(arguments, ("-SC", "--SC"), 1) == "abs"
            positions = _positions(places, 1 if is_in_bp else length)
            yield _Replicate(str(count), length, positions, haplotypes)
    if count < n_expected:
        log.warning("%s has only %d of its command's %d replicates", given.name, count, n_expected)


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


def _read_sites(start: int, lines: NumberedLines) -> tuple[list[float], list[str]]:
    """The places of the SNPs and the haplotypes, from the lines below the // on line `start`."""
    place = f"the replicate on line {start}"
    if not lines or not (segsites := _SEGSITES.fullmatch(lines[0][1])):
        advice = _CUT_SHORT if lines else "simulate mutations with -t or -s"
        raise InputError(f"{place} starts with no 'segsites:' line; {advice}")
    n_snps, places, haplotypes = int(segsites[1]), list[float](), []
    for number, line in lines[1:]:
        if line.startswith("positions:") and not places:
            places = _read_places(line, number)
        elif line.count("0") + line.count("1") == len(line) == n_snps:
            haplotypes.append(line)
        else:
            raise InputError(
                f"line {number}: {line[:20]!r} is not a haplotype with a 0 or 1 for each of the "
                f"{n_snps:,} segregating sites; {_CUT_SHORT}"
            )
    if len(places) != n_snps:
        raise InputError(
            f"{place} has {len(places):,} positions for {n_snps:,} segregating sites; {_CUT_SHORT}"
        )
    return places, haplotypes


def _read_places(line: str, number: int) -> list[float]:
    try:
        places = [float(word) for word in line.removeprefix("positions:").split()]
    except ValueError:
        places = [-1]
    if places != sorted(places) or not all(0 <= place < 1e15 for place in places):
        raise InputError(f"line {number}: the positions are not rising numbers; {_CUT_SHORT}")
    return places


def _positions(places: list[float], scale: int) -> Indices:
    """Base pairs from 1. A SNP that would share one moves on to the next that is free."""
    nearest = np.maximum(np.round(np.array(places) * scale), 1).astype(np.int64)
    ranks = np.arange(len(nearest))
    return np.maximum.accumulate(nearest - ranks) + ranks


def _read_batches(
    replicates: Iterator[_Replicate], n_haplotypes: int, request: ReadRequest
) -> Iterator[Batch]:
    firsts = np.arange(0, n_haplotypes, 2)
    seconds = np.minimum(firsts + 1, n_haplotypes - 1)
    marks = np.where(firsts == seconds, Mark.HAPLOID, Mark.PHASED).astype(np.uint8)
    size = batch_size(len(firsts))
    for contig, _, positions, haplotypes in replicates:
        letters = np.frombuffer("".join(haplotypes).encode(), dtype=np.int8)
        by_snp = letters.reshape(n_haplotypes, -1).T
        for start in range(0, len(positions), size):
            alleles = np.ascontiguousarray(by_snp[start : start + size]) - np.int8(ord("0"))
            calls = Calls(alleles.take(firsts, axis=1), alleles.take(seconds, axis=1), marks)
            variants = _variants(contig, positions[start : start + size])
            yield make_batch(variants, request, calls=calls)


def _variants(contig: str, positions: Indices) -> Variants:
    """A stands in for the ancestral allele, and C for the derived one."""
    alike = np.zeros(len(positions), dtype=np.int64)
    alleles: Coded[tuple[str, ...]] = Coded([("A", "C")], alike)
    variants = table_variants(Coded([contig], alike), positions, ["."] * len(alike), alleles)
    variants.records["stand_ins"] = True
    return variants._replace(ancestral=Coded(["A"], alike))
