"""The table of input formats, and opening an input by it.

A file's content decides its format; only .ped files, which have no mark, go by their name. Each
reader is imported when its format is met, so that no run pays for loading the others.
"""

import codecs
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from io import BufferedReader
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from pphscan.errors import InputError, blaming
from pphscan.formats.index import read_index
from pphscan.formats.places import skip_unplaced
from pphscan.formats.records import Batch, ReadRequest, Source, check_sample_count
from pphscan.io.compression import (
    GZIP_MAGIC,
    ByteBlock,
    as_utf8,
    plain,
    read_byte_blocks,
    read_range,
    take,
)
from pphscan.io.encodings import encoding_of
from pphscan.io.lines import MAX_LINE_BYTES
from pphscan.io.paths import BED_MAGICS, PLINK_MAGIC, STANDARD_INPUT, TREES_MAGIC, check_input
from pphscan.io.text import open_bytes
from pphscan.options import Filters
from pphscan.runtime.threads import Advance, ignore_progress

_HEAD_BYTES = 4096
# Tables of letters, such as vcf-to-tab's, start like a VCF, but have samples in place of QUAL.
_VCF_HEADER = rb'\s*"?(##|#CHROM(?!\tPOS\t(REF\t|ID\tREF\tALT\t(?!QUAL))))'
_HAPMAP_HEADER = rb"""(?ix) (\s | "?\#.*\n)*?  # comments
    ( ("",|,)? "?rs[#.]?"? [\s,;]+ "?(snp)?alleles"? [\s,;]+ "?chr  # R turns rs# into `rs.`
    | ([^\s,;]+ [\t\ ,;]+){4} "?strand"? [\s,;]+ "?(assembly|genome)  # the first four were renamed
    )"""
_MS_REPLICATE = rb"(.*\n)*?//.*\n\s*(segsites:|time:|prob:|[(\[])"
_NOTES = re.compile(rb'\s*"?##(?!fileformat=VCF)')
_LINE_AFTER_NOTES = re.compile(rb'(?m)^(?!"?##)\S(.{200}|.*\n)')

log = logging.getLogger(__name__)


class Input(NamedTuple):
    """An opened file of any format."""

    name: str  # its path, or "standard input"
    file: BufferedReader
    head: bytes  # the start of its content, unpacked and without a byte-order mark
    blocks: Iterator[ByteBlock]  # all of its content
    is_gzipped: bool
    filters: Filters
    advance: Advance


class Format(NamedTuple):
    """A format that pphscan reads. Few can come from a pipe, as most readers open the path anew.

    Its `reader` is a module of this package, whose `open_input` makes a `Source` of an `Input`.
    """

    name: str
    reader: str
    start: bytes = b""  # a pattern for the start of its content
    suffix: str = ""
    can_be_piped: bool = False
    can_be_gzipped: bool = True

    def matches(self, given: Input) -> bool:
        """Whether a file is named and starts as this format's are."""
        is_named_so = given.name.removesuffix(".gz").lower().endswith(self.suffix)
        return is_named_so and re.match(self.start, given.head) is not None


# These two may have an index, and their readers serve `_open_records` instead.
_VCF = Format("a VCF", "vcf", _VCF_HEADER, can_be_piped=True)
_BCF = Format("a BCF", "bcf", b"BCF\x02", can_be_piped=True)
_TEXT_MATRIX = Format("a text matrix", "text_matrix.source")
# The first that matches counts. Any other file is a text matrix, unless `foreign` knows it.
FORMATS = (
    Format("HapMap text", "hapmap", _HAPMAP_HEADER),
    _VCF,
    _BCF,
    Format("a PLINK .bed", "plink.bed", b"|".join(BED_MAGICS), can_be_gzipped=False),
    Format("a PLINK .pgen", "plink.pgen", PLINK_MAGIC, can_be_gzipped=False),
    Format("a tskit .trees file", "trees", TREES_MAGIC, can_be_gzipped=False),
    Format("a PLINK .ped", "plink.ped", suffix=".ped"),
    Format("the output of ms", "ms", _MS_REPLICATE, can_be_piped=True),
)


@contextmanager
def open_source(
    path: str, filters: Filters, advance: Advance = ignore_progress
) -> Iterator[Source]:
    """The input at `path`, which has at least one sample. Errors within name the file.

    `advance` is told of the bytes that have been read.
    """
    with _open_file(path, filters, advance) as given:
        found = _recognise(given)
        if (path == STANDARD_INPUT or not given.file.seekable()) and not found.can_be_piped:
            raise InputError(
                "this is not a VCF, a BCF or the output of ms, and only those can be read from "
                "a pipe; save it to a file"
            )
        if given.is_gzipped and not found.can_be_gzipped:
            raise InputError(f"this is {found.name} that was gzipped; unpack it with gunzip")
        reader = import_module(f"pphscan.formats.{found.reader}")
        source = _open_records(reader, given) if found in (_VCF, _BCF) else reader.open_input(given)
        if not source.samples:
            raise InputError("it has no samples; pphscan needs genotypes, not only sites")
        check_sample_count(len(source.samples))
        index = cache(partial(read_index, path))

        def placed_batches(request: ReadRequest) -> Iterator[Batch]:
            batches = source.batches(request._replace(name=given.name))
            return skip_unplaced(batches, given.name, index if request.offsets else None)

        yield source._replace(batches=placed_batches)


def check_is_text_matrix(path: str) -> None:
    """Raise InputError, naming the format, if the file is known to be no text matrix."""
    if not Path(path).is_file():
        return
    with _open_file(path, Filters(), ignore_progress) as given:
        found = _recognise(given)
        # A matrix may start with a comment of two marks, which is all that shows a bare VCF.
        if found is not _TEXT_MATRIX and (found is not _VCF or b"#CHROM" in given.head):
            raise InputError(f"this is {found.name}, not a text matrix; use pphscan scan")


@contextmanager
def _open_file(path: str, filters: Filters, advance: Advance) -> Iterator[Input]:
    check_input(path)
    name = "standard input" if path == STANDARD_INPUT else path
    with blaming(name), open_bytes(path) as file:
        packed_head = file.peek(_HEAD_BYTES)
        try:
            blocks = read_byte_blocks(file, advance)
        except InputError:  # Workbooks and R data are packed in ways that pphscan cannot undo.
            _refuse_foreign(name, packed_head)
            raise
        head = take(blocks, _HEAD_BYTES)
        # Every other byte of a .bed file may be 0, as in UTF-16.
        if (encoding := encoding_of(head)) != "utf-8" and not head.startswith(PLINK_MAGIC):
            blocks = as_utf8(chain([plain(head)], blocks), encoding)
            head = take(blocks, _HEAD_BYTES)
        head = _past_notes(head, blocks)
        blocks = chain([plain(head)], blocks)
        head, is_gzipped = head.removeprefix(codecs.BOM_UTF8), packed_head.startswith(GZIP_MAGIC)
        yield Input(name, file, head, blocks, is_gzipped, filters, advance)


def _past_notes(head: bytes, blocks: Iterator[ByteBlock]) -> bytes:
    """A longer head, if it takes one to tell a VCF from HapMap text with a ## line per sample."""
    has_notes = _NOTES.match(head.removeprefix(codecs.BOM_UTF8))
    while has_notes and len(head) < MAX_LINE_BYTES:
        if _LINE_AFTER_NOTES.search(head, has_notes.end()) or not (more := take(blocks, len(head))):
            break
        head += more
    return head


def _recognise(given: Input) -> Format:
    if not given.head.strip():
        raise InputError("the file is empty; check the step that made it")
    for format_ in FORMATS:
        if format_.matches(given):
            return format_
    _refuse_foreign(given.name, given.head)
    return _TEXT_MATRIX


def _refuse_foreign(name: str, head: bytes) -> None:
    from pphscan.formats.foreign import refuse_foreign

    refuse_foreign(name, head)


def _open_records(reader: ModuleType, given: Input) -> Source:
    """A VCF or a BCF, of which an index lets a job read any part."""
    header, body = reader.read_header(given.blocks)
    named_keys: set[str] = set()

    def batches(request: ReadRequest) -> Iterator[Batch]:
        records = body
        if request.offsets:
            part = read_range(given.file, *request.offsets, given.advance)
            records = part if request.offsets[0] else reader.read_header(part)[1]
        for batch in reader.read_batches(header, records, request):
            for key in sorted(set(batch.unread_keys) - named_keys):
                named_keys.add(key)
                log.warning(
                    "%s: the phase in FORMAT/%s is not read, only that of GT within its phase "
                    "sets; write it there, as WhatsHap does with --tag PS, or drop --use-phase",
                    *(given.name, key),
                )
            yield batch

    return Source(header.samples, list(header.contigs.values()), batches, has_phase=True)
