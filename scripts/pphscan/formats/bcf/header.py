"""A BCF file's header, which gives the numbers that its records use in place of names."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.formats.records import decode
from pphscan.formats.vcf import read_samples
from pphscan.io.compression import ByteBlock, plain, take
from pphscan.io.lines import MAX_LINE_BYTES

_TEXT_START = 9
_DEFINITION = re.compile(rb"##(contig|FILTER|INFO|FORMAT)=<(.*)>")
# A key and its value. One in quotes may hold anything, so it is passed over whole.
_PAIR = re.compile(rb'([^\s=,]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^,]*)')


class BcfHeader(NamedTuple):
    """The samples, the contigs by number, and the number of each FILTER, INFO and FORMAT key."""

    samples: list[str]
    contigs: dict[int, str]
    keys: dict[bytes, int]


def read_header(blocks: Iterator[ByteBlock]) -> tuple[BcfHeader, Iterator[ByteBlock]]:
    """The header, and the blocks after it."""
    head = take(blocks, _TEXT_START)
    end = _TEXT_START + int.from_bytes(head[5:_TEXT_START], "little")
    if end <= MAX_LINE_BYTES:
        head += take(blocks, end - len(head))
    if len(head) < end:
        raise InputError("the BCF header is truncated or damaged; copy or write the file again")
    lines = head[_TEXT_START:end].rstrip(b"\0\n").split(b"\n")
    contigs, keys = list[bytes](), [b"ID=PASS"]
    for line in lines:
        if defined := _DEFINITION.match(line):
            (contigs if defined[1] == b"contig" else keys).append(defined[2])
    header = BcfHeader(
        samples=read_samples(lines[-1], len(lines)),
        contigs={number: decode(name) for name, number in _numbered(contigs).items()},
        keys=_numbered(keys),
    )
    return header, chain([plain(head[end:])], blocks)


def _numbered(definitions: list[bytes]) -> dict[bytes, int]:
    """Names and their numbers: the IDX of a name's first definition, or else the next one free."""
    numbers: dict[bytes, int] = {}
    free = 0
    for values in (dict(_PAIR.findall(text)) for text in definitions):
        name, given = values.get(b"ID", b"").strip(), values.get(b"IDX", b"").strip(b' "')
        if name and name not in numbers:
            numbers[name] = int(given) if given.isdigit() and len(given) < 10 else free
            free = max(free, numbers[name] + 1)
    return numbers
