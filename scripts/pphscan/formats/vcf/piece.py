"""From a piece of VCF text to a batch, or to a message about its first bad line."""

from functools import partial

import numpy as np

from pphscan.formats.batches import allows_planes, make_batch
from pphscan.formats.format_keys import GT, choose_phase_sets, wanted_keys
from pphscan.formats.records import (
    MAX_ALLELES,
    RECORD,
    Batch,
    ReadRequest,
    Status,
    Variants,
    decode,
    number_ids,
)
from pphscan.formats.spans import distinct_cells, id_lines
from pphscan.formats.vcf import plain_calls
from pphscan.formats.vcf.any_calls import BadCallError, read_calls
from pphscan.formats.vcf.columns import (
    ALT,
    ANCESTRAL,
    ANCESTRAL_END,
    CHROM,
    END,
    FILTER,
    FORMAT,
    ID,
    INFO,
    NEWLINE,
    POS,
    REF,
    SAMPLES,
    RecordLines,
    split_lines,
)
from pphscan.genotypes import Indices, Mask, Planes, word_count
from pphscan.io.compression import ByteBlock, Bytes, plain
from pphscan.io.pieces import PieceBuffer
from pphscan.options import Filters

_QUOTE = ord('"')


class BadLineError(Exception):
    """What is wrong with a line, and how many lines of its piece come before it."""

    def __init__(self, complaint: str, lines_before: int) -> None:
        super().__init__(complaint)
        self.lines_before = lines_before


def parse_piece(
    piece: list[ByteBlock], samples: list[str], request: ReadRequest, buffer: PieceBuffer
) -> tuple[Batch, int]:
    """The records in some blocks that hold whole lines, and the number of those lines."""
    text, size = buffer.fill(piece)
    lines = split_lines(text, size, len(samples))
    if _has_quoted_cells(text, size, lines):
        text, size = buffer.fill([plain(text[:size].tobytes().replace(b'"', b""))])
        lines = split_lines(text, size, len(samples))
    variants = _read_variants(text, lines)
    keys = _find_keys(text, lines, request.filters)
    variants.records["status"][keys[:, GT] < 0] = Status.NO_GENOTYPES
    unread_keys = choose_phase_sets(keys, keys >= 0)
    may_be_plain = (keys[:, GT] == 0) & allows_planes(variants, request.filters)
    planes, is_plain = _read_plain_lines(text, lines, may_be_plain, len(samples), request.filters)
    rest, calls = np.flatnonzero(~is_plain), None
    bad_line = partial(_bad_line, text[:size], samples)
    if planes is None or len(rest):
        starts, ends = lines.starts[SAMPLES, rest], lines.starts[END, rest]
        try:
            calls = read_calls(text, starts, ends, keys[rest], len(samples), request.filters)
        except BadCallError as error:
            raise bad_line(lines.starts[CHROM, rest[error.row]], error.sample) from None
    for code, alleles in enumerate(variants.alleles.values):
        if len(alleles) > MAX_ALLELES:
            raise bad_line(lines.starts[CHROM, np.argmax(variants.alleles.codes == code)])
    if lines.stopped < size:
        raise bad_line(lines.stopped)
    batch = make_batch(variants, request, planes, calls, rest)
    return batch._replace(unread_keys=unread_keys), lines.n_lines


def _has_quoted_cells(text: Bytes, size: int, lines: RecordLines) -> bool:
    """R puts every text in quotes, and a spreadsheet each cell that has a comma."""
    if lines.stopped < size and _QUOTE in text[lines.stopped : size]:
        return True
    return _QUOTE in text[lines.starts[[ALT, INFO, FORMAT, SAMPLES]]]


def _read_variants(text: Bytes, lines: RecordLines) -> Variants:
    contigs = distinct_cells(text, *lines.cells(CHROM), decode)
    records = np.zeros(len(lines.positions), dtype=RECORD)
    records["contig"], records["position"] = contigs.codes, lines.positions
    return Variants(
        contigs=contigs.values,
        records=records,
        ids=number_ids(records, id_lines(text, *lines.cells(ID))),
        alleles=distinct_cells(text, *lines.cells(REF, ALT), _split_alleles),
        ancestral=distinct_cells(
            text, lines.starts[ANCESTRAL], lines.starts[ANCESTRAL_END], decode
        ),
        filters=distinct_cells(text, *lines.cells(FILTER), decode),
    )


def _split_alleles(ref_and_alt: bytes) -> tuple[str, ...]:
    return tuple(decode(ref_and_alt).replace("\t", ",").split(","))


def _find_keys(text: Bytes, lines: RecordLines, filters: Filters) -> Indices:
    """For each line, where the keys that matter stand in its FORMAT, or -1."""
    wanted = wanted_keys(filters)

    def places(format_: bytes) -> tuple[int, ...]:
        keys = format_.split(b":")
        return tuple(keys.index(key) if key in keys else -1 for key in wanted)

    formats = distinct_cells(text, *lines.cells(FORMAT), places)
    return np.array(formats.values, dtype=np.int64).reshape(-1, len(wanted))[formats.codes]


def _read_plain_lines(
    text: Bytes,
    lines: RecordLines,
    may_be_plain: Mask,
    n_samples: int,
    filters: Filters,
) -> tuple[Planes | None, Mask]:
    """The planes of the lines that the quick way can read, if any, and which lines those are."""
    starts = lines.starts[SAMPLES]
    is_plain = (lines.starts[END] - starts == 4 * n_samples - 1) & may_be_plain
    if len(starts) and not is_plain.any():
        return None, is_plain
    read = plain_calls.read_haplotypes if filters.use_phase else plain_calls.read_genotypes
    words = word_count(n_samples * (2 if filters.use_phase else 1))
    planes = np.empty((len(starts), 2, words), dtype=np.uint64)
    read(text, starts, n_samples, is_plain, planes)
    planes[~is_plain] = 0
    return planes, is_plain


def _bad_line(text: Bytes, samples: list[str], start: int, sample: int = 0) -> BadLineError:
    line = text[start:].tobytes().partition(b"\n")[0]
    lines_before = int(np.count_nonzero(text[:start] == NEWLINE))
    return BadLineError(_complaint(line, samples, sample), lines_before)


def _complaint(line: bytes, samples: list[str], sample: int) -> str:
    """What is wrong with a line that could not be read. If nothing else is, it is `sample`."""
    if line.startswith(b"#"):
        return f"{excerpt(line)}: a header line among the records; give joined files separately"
    columns = line.rstrip(b"\t\r ").split(b"\t")
    expected = SAMPLES + len(samples)
    place = f"at {decode(b':'.join(columns[:2])[:80])}" if len(columns) > 1 else excerpt(line)
    if len(columns) != expected:
        return (
            f"{place}: {len(columns)} columns where the header has {expected}; "
            "the file is truncated or damaged, or its columns are not separated by tabs"
        )
    if not columns[CHROM]:
        cause = "CHROM is empty"
    elif not columns[POS].isdigit() or len(columns[POS]) > 18:
        cause = f"POS {excerpt(columns[POS])} is not a whole number"
    elif columns[REF].count(b",") + columns[ALT].count(b",") + 2 > MAX_ALLELES:
        cause = f"there are more alleles than the limit of {MAX_ALLELES:,}"
    elif b"" in columns[SAMPLES:]:
        name = samples[columns.index(b"", SAMPLES) - SAMPLES]
        cause = f"the column of sample {name!r} is empty, but a VCF has ./. for a missing call"
    else:
        call = excerpt(columns[SAMPLES + sample])
        cause = f"sample {samples[sample]!r} has {call}, which is no genotype such as 0/1 or ./."
    return f"{place}: {cause}; correct or remove the record"


def excerpt(text: bytes) -> str:
    """The start of some text, quoted for a message."""
    return repr(decode(text[:40]) + ("..." if len(text) > 40 else ""))
