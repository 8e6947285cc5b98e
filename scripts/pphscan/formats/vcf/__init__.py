"""VCF text: its header, and its data lines as batches."""

import codecs
import logging
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.formats.records import Batch, ReadRequest, check_sample_count, decode
from pphscan.formats.vcf.columns import SAMPLES
from pphscan.formats.vcf.piece import BadLineError, excerpt, parse_piece
from pphscan.io.compression import ByteBlock, plain
from pphscan.io.lines import check_line_length, whole_lines
from pphscan.io.pieces import PieceBuffer, piece_size
from pphscan.runtime.threads import ordered_map

__all__ = ["VcfHeader", "excerpt", "read_batches", "read_header", "read_samples"]

_COLUMNS = b"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"
_CONTIG_LINE = re.compile(rb"##contig=<(?:.*?,)??ID=([^,>]+)")

log = logging.getLogger(__name__)


class VcfHeader(NamedTuple):
    """The samples, the declared contigs by number, and the number of lines that name them."""

    samples: list[str]
    contigs: dict[int, str]
    lines: int


def read_header(blocks: Iterator[ByteBlock]) -> tuple[VcfHeader, Iterator[ByteBlock]]:
    """The header, and the blocks after it."""
    contigs = []
    pending: list[bytes] = []
    number = 0
    for block in chain(blocks, [plain(b"\n")]):
        content, start = bytes(block.content()), 0
        while end := content.find(b"\n", start) + 1:
            line = b"".join([*pending, content[start:end]]).removeprefix(codecs.BOM_UTF8).strip()
            pending, start, number = [], end, number + 1
            if line.startswith(b'"#'):  # as R and spreadsheets save it
                line = line.replace(b'"', b"")
            if contig := _CONTIG_LINE.match(line):
                contigs.append(decode(contig[1]))
            elif line.startswith(b"#CHROM") or (line and not line.startswith(b"#")):
                header = VcfHeader(read_samples(line, number), dict(enumerate(contigs)), number)
                return header, chain([plain(content[end:])], blocks)
            elif b"\r#CHROM" in line:
                raise InputError("lines end with a bare carriage return; convert them to newlines")
        pending.append(content[start:])
        check_line_length(sum(map(len, pending)))
    raise InputError("the file ends before its #CHROM line; it is truncated, or holds no VCF data")


def read_samples(line: bytes, number: int) -> list[str]:
    """The names on the #CHROM line."""
    if not line.startswith(_COLUMNS):
        raise InputError(
            f"line {number}: expected the header line '#CHROM POS ID REF ALT QUAL FILTER INFO "
            f"FORMAT ...' with tabs between its columns, but found {excerpt(line)}"
        )
    check_sample_count(line.count(b"\t") + 1 - SAMPLES)
    try:
        return line.decode().split("\t")[SAMPLES:]
    except UnicodeDecodeError:
        log.warning(
            "the samples' names are not UTF-8, so they are read as Windows-1252; check them"
        )
        return [decode(name) for name in line.split(b"\t")[SAMPLES:]]


def read_batches(
    header: VcfHeader, blocks: Iterator[ByteBlock], request: ReadRequest
) -> Iterator[Batch]:
    """The records in the blocks after the header, which threads inflate and parse in pieces."""
    parse = partial(parse_piece, samples=header.samples, request=request, buffer=PieceBuffer())
    pieces = whole_lines(blocks, request.name, piece_size(4 * len(header.samples)))
    lines_done = header.lines
    try:
        for batch, n_lines in ordered_map(parse, pieces, request.threads):
            lines_done += n_lines
            yield batch
    except BadLineError as error:
        # A job that starts in the middle of a file cannot know its line numbers.
        line = "" if request.offsets else f"line {lines_done + error.lines_before + 1}, "
        raise InputError(f"{line}{error}") from None
