"""A text matrix as the input of a scan."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.batches import make_batch
from pphscan.formats.places import read_contigs, table_variants
from pphscan.formats.records import Batch, Coded, ReadRequest, Source, coded, decode
from pphscan.formats.sources import FORMATS, Input
from pphscan.formats.text_matrix import TextMatrix, read_text_matrix
from pphscan.formats.text_matrix.letters import LETTER_CALLS
from pphscan.formats.text_matrix.lines import CALLS, sort_lines, uncommented
from pphscan.formats.text_matrix.outline import starts_with_a_heading
from pphscan.genotypes import pack


def looks_like_text_matrix(head: bytes) -> bool:
    """Whether a file that starts so is worth reading as a matrix."""
    text = re.sub("\r\n?", "\n", decode(head)).replace("\ufeff", "").rstrip("\x1a")
    if re.search(r"[\0-\x08\x0e-\x1f]", text) or text.startswith("%PDF"):
        return False
    lines = sort_lines(text.split("\n"))
    content = [line.text for line in lines.content if not line.text.startswith(">")]
    rows = [re.split(r"[\s,;\"]+", line.strip()) for line in content]
    if any(_holds_calls(re.split(r"[\s,;]+", uncommented(line).text)) for line in lines.comments):
        return True
    if not rows:
        return False
    if rows[0][0] and starts_with_a_heading(rows[0]):
        return True
    is_cut_in_first_line = len(rows) == 1 and len(head) >= 1024 and not text.endswith("\n")
    if is_cut_in_first_line:
        names = rows[0][:-1]
        return len(set(names)) == len(names) > 20 or _holds_calls(rows[0])
    return 3 * sum(map(_holds_calls, rows)) >= len(rows)


def _holds_calls(row: list[str]) -> bool:
    after_name = [cell for cell in (row[1:] if len(row) > 1 else row) if cell]
    calls = sum(map(_is_call, after_name))
    return 2 * calls > len(after_name) or (len(after_name) == 2 and calls == 1 and row[0] in CALLS)


def _is_call(cell: str) -> bool:
    return cell in CALLS or cell in LETTER_CALLS or re.fullmatch(r"[012?.]+", cell) is not None


def open_input(given: Input) -> Source:
    """The matrix, whole. Samples without names, and SNPs without positions, are numbered from 1."""
    if not looks_like_text_matrix(given.head):
        known = ", ".join(format_.name for format_ in FORMATS)
        raise InputError(
            "this is not a VCF, nor any other format that pphscan knows: it starts with "
            f"{decode(given.head[:40])!r}; give {known} or a text matrix"
        )
    filters = given.filters
    table = read_text_matrix(given.name, filters.coding, filters.snps_in_rows, biallelic=False)
    return Source(
        samples=table.samples or [str(number) for number in range(1, len(table.matrix) + 1)],
        contigs=list(dict.fromkeys(table.contigs or ["1"])),
        batches=partial(_read_batches, table),
        families=table.families,
        ref_doubt=table.ref_doubt,
    )


def _read_batches(table: TextMatrix, request: ReadRequest) -> Iterator[Batch]:
    n_snps = table.matrix.shape[1]
    names = [" ".join(snp.split()) for snp in table.snps or ["."] * n_snps]
    positions = np.array(table.positions or range(1, n_snps + 1), dtype=np.int64)
    is_012 = not request.filters.snps_in_rows  # Its .pos file has a VCF's places.
    contigs, codes = (coded if is_012 else read_contigs)(table.contigs or ["1"] * n_snps)
    if table.letters:
        for snps, alleles, calls in table.letters.batches():
            own_contigs = Coded(contigs, codes[snps])
            variants = table_variants(own_contigs, positions[snps], names[snps], alleles)
            yield make_batch(variants, request, calls=calls)
        return
    # Digits are mere labels, for which A and C will stand in.
    alleles = Coded([("0", "1")], np.zeros(n_snps, dtype=np.int64))
    variants = table_variants(Coded(contigs, codes), positions, names, alleles)
    if is_012:
        variants.records["position"] = positions
    planes = pack(table.matrix)
    yield make_batch(variants, request, planes[:, ::-1].copy() if table.counts_ref else planes)
