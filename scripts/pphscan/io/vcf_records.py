"""The compiled parser of VCF data lines.

`text` always ends with a newline, and no loop here reads past one.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Planes
from pphscan.io.calls import (
    MAX_ALLELES,
    NO_CALL,
    POLYPLOID_CALL,
    Calls,
    base_of,
    copy_id,
    judge,
    weigh_call,
)
from pphscan.io.records import Bytes, Status, Table
from pphscan.kernel import inline, kernel

TAB, NEWLINE, RETURN, SPACE = b"\t\n\r "
HASH, PLUS, COMMA, MINUS, DOT, SLASH, ZERO, NINE, COLON, SEMICOLON, BAR = b"#+,-./09:;|"
CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO, FORMAT, SAMPLES = range(10)
PASS, GT, DP, GQ, AA = (int.from_bytes(word) for word in (b"PASS", b"GT", b"DP", b"GQ", b"AA="))
LETTER_E = ord("e")
_UNPHASED_MARKS, _PHASED_MARKS = TAB << 24 | SLASH << 8, TAB << 24 | BAR << 8


class Fault(IntEnum):
    NONE = 0
    COLUMNS = 1
    POSITION = 2
    CALL = 3
    ALLELES = 4
    HEADER_LINE = 5
    CONTIG = 6


class Output(NamedTuple):
    """Room for the records of one piece of text. `contigs` gets the span of each new CHROM."""

    records: Table
    planes: Planes
    ids: Bytes
    contigs: Indices


class Outcome(NamedTuple):
    """How much was parsed, up to the line at offset `stopped`, where `fault` was met."""

    records: int
    id_bytes: int
    contigs: int
    lines: int
    stopped: int
    fault: int
    sample: int


@kernel
def parse_lines(text: Bytes, calls: Calls, output: Output) -> Outcome:
    starts = np.empty(SAMPLES + 1, dtype=np.int64)
    at = n_records = n_id_bytes = n_contigs = n_lines = fault = sample = 0
    while at < len(text):
        end = _skip_blanks(text, at)
        if text[end] != NEWLINE:
            record = output.records[n_records]
            fault, sample, end = _parse_line(
                text, at, starts, calls, record, output.planes[n_records]
            )
            if fault:
                break
            n_contigs = _note_contig(text, at, starts[POS] - 1, output.contigs, n_contigs)
            record.contig = n_contigs - 1
            record.id_start = n_id_bytes
            n_id_bytes = copy_id(text, starts[ID], starts[REF] - 1, output.ids, n_id_bytes)
            n_records += 1
        at = end + 1
        n_lines += 1
    return Outcome(n_records, n_id_bytes, n_contigs, n_lines, at, fault, sample)


@kernel
def _parse_line(
    text: Bytes, at: int, starts: Indices, calls: Calls, record: Any, planes: Planes
) -> tuple[int, int, int]:
    """The fault if any, the sample to blame, and the offset of the line's newline."""
    if text[at] == HASH:
        return Fault.HEADER_LINE.value, 0, at
    if not _find_columns(text, at, starts):
        return Fault.COLUMNS.value, 0, at
    if text[at] == TAB:
        return Fault.CONTIG.value, 0, at
    record.position = _whole_number(text, starts[POS], starts[ID] - 1)
    if record.position < 0:
        return Fault.POSITION.value, 0, at
    n_alleles = _read_bases(text, starts[REF], starts[QUAL] - 1, calls.bases)
    if n_alleles > MAX_ALLELES:
        return Fault.ALLELES.value, 0, at
    keys = _find_keys(text, starts[FORMAT], starts[SAMPLES] - 1)
    done = _read_fixed_width(text, starts[SAMPLES], calls) if keys[0] == 0 else 0
    fault, sample, end = _read_calls(text, starts[SAMPLES] + 4 * done, done, keys, calls, record)
    if fault:
        return fault, sample, end
    verdict = _short_word(text, starts[FILTER], starts[INFO] - 1)
    if calls.pass_only and verdict != PASS and verdict != DOT:
        record.status = Status.FILTERED.value
    elif keys[0] < 0:
        record.status = Status.NO_GENOTYPES.value
    else:
        record.ancestral = _find_ancestral(text, starts[INFO], starts[FORMAT] - 1)
        judge(calls, n_alleles, record, planes)
    return Fault.NONE.value, 0, end


@inline
def _skip_blanks(text: Bytes, at: int) -> int:
    while text[at] == TAB or text[at] == SPACE or text[at] == RETURN:
        at += 1
    return at


@inline
def _is_digit(letter: int) -> bool:
    return (letter >= ZERO) & (letter <= NINE)


@kernel
def _find_columns(text: Bytes, at: int, starts: Indices) -> bool:
    for column in range(SAMPLES):
        starts[column] = at
        while text[at] != TAB:
            if text[at] == NEWLINE:
                return False
            at += 1
        at += 1
    starts[SAMPLES] = at
    return True


@kernel
def _whole_number(text: Bytes, start: int, stop: int) -> int:
    """The number, or -1 if the text is anything else."""
    number = 0
    for at in range(start, stop):
        if not _is_digit(text[at]):
            return -1
        number = 10 * number + text[at] - ZERO
    return number if 0 < stop - start <= 18 else -1


@kernel
def _short_word(text: Bytes, start: int, stop: int) -> int:
    """Up to seven letters as one number, for comparing with constants; -1 if there are more."""
    if stop - start > 7:
        return -1
    word = 0
    for at in range(start, stop):
        word = word << 8 | text[at]
    return word


@kernel
def _read_bases(text: Bytes, start: int, stop: int, bases: Bytes) -> int:
    """Read REF and ALT as one list, and count the alleles."""
    count = 0
    for at in range(start, stop + 1):
        if text[at] == COMMA or text[at] == TAB:
            if count < len(bases):
                bases[count] = base_of(text[start]) if at == start + 1 else 0
            count += 1
            start = at + 1
    return count


@kernel
def _find_keys(text: Bytes, start: int, stop: int) -> tuple[int, int, int]:
    """Where GT, DP and GQ stand in FORMAT, or -1."""
    genotype = depth = quality = -1
    index = 0
    for at in range(start, stop + 1):
        if text[at] == COLON or at == stop:
            key = _short_word(text, start, at)
            genotype = index if key == GT else genotype
            depth = index if key == DP else depth
            quality = index if key == GQ else quality
            index += 1
            start = at + 1
    return genotype, depth, quality


@kernel
def _find_ancestral(text: Bytes, start: int, stop: int) -> int:
    """The base in INFO/AA, which the 1000 Genomes Project writes as `AA=a|||`."""
    for at in range(start, stop - 3):
        if (at == start or text[at - 1] == SEMICOLON) and _short_word(text, at, at + 3) == AA:
            after = text[at + 4]
            return base_of(text[at + 3]) if after in (TAB, SEMICOLON, BAR) else 0
    return 0


@kernel
def _read_fixed_width(text: Bytes, at: int, calls: Calls) -> int:
    """The quick path, for lines of calls like `0/1`. Reads all but the last call, or none."""
    count = len(calls.alleles) - 1
    if at + 4 * count >= len(text) or text[at + 3 * (count > 0)] != TAB:
        return 0
    line, alleles = text[at : at + 4 * count], calls.alleles.reshape(-1)
    fours, twos = line.view(np.uint32), line.view(np.int16)
    irregular, highest = np.uint32(0), np.uint16(0)
    for sample in range(count):
        marks = np.uint32(fours[sample] & 0xFF00FF00)
        unlike = min(np.uint32(marks ^ _UNPHASED_MARKS), np.uint32(marks ^ _PHASED_MARKS))
        irregular = np.uint32(irregular | unlike)
    for index in range(2 * count):
        digit = np.int16((twos[index] & 0xFF) - ZERO)
        allele = np.int16(NO_CALL) if digit == DOT - ZERO else np.int16(digit & 0xFF)
        alleles[index] = allele
        highest = max(highest, np.uint16(allele + 1))
    return 0 if irregular or highest > 10 else count


@kernel
def _read_calls(
    text: Bytes, at: int, done: int, keys: tuple[int, int, int], calls: Calls, record: Any
) -> tuple[int, int, int]:
    """The general path, for the samples from `done` on."""
    genotype_key, depth_key, quality_key = keys
    if calls.min_gq == 0:
        quality_key = -1
    last_key = max(genotype_key, depth_key, quality_key)
    for sample in range(done, len(calls.alleles)):
        if sample > done:
            if text[at] != TAB:
                return Fault.COLUMNS.value, sample, at
            at += 1
        if text[at] <= RETURN:
            return Fault.CALL.value, sample, at
        first = second = NO_CALL
        depth = quality = np.nan
        for key in range(last_key + 1):
            if key == genotype_key:
                first, second, at = _read_genotype(text, at)
                if first < NO_CALL:
                    return Fault.CALL.value, sample, at
            elif key == depth_key:
                depth, at = _read_number(text, at)
            elif key == quality_key:
                quality, at = _read_number(text, at)
            while text[at] != COLON and text[at] > NEWLINE:
                at += 1
            if text[at] != COLON:
                break
            at += 1
        while text[at] > NEWLINE:
            at += 1
        calls.alleles[sample, 0], calls.alleles[sample, 1] = first, second
        if depth == 0 or depth < calls.min_dp or quality < calls.min_gq:
            weigh_call(calls, sample, depth, quality, record)
    at = _skip_blanks(text, at)
    return (Fault.NONE if text[at] == NEWLINE else Fault.COLUMNS).value, 0, at


_MALFORMED = NO_CALL - 1


@inline
def _read_genotype(text: Bytes, at: int) -> tuple[int, int, int]:
    """The two alleles of a GT value, and the offset after it."""
    if text[at] == SLASH or text[at] == BAR:
        at += 1
    first, at = _read_allele(text, at)
    second, ploidy, highest, lowest = first, 1, first, first
    while text[at] == SLASH or text[at] == BAR:
        second, at = _read_allele(text, at + 1)
        ploidy, highest, lowest = ploidy + 1, max(highest, second), min(lowest, second)
    ended = text[at] == COLON or text[at] <= NEWLINE or text[_skip_blanks(text, at)] == NEWLINE
    if lowest == _MALFORMED or not ended:
        first = _MALFORMED
    elif ploidy > 2 and highest != NO_CALL:
        first = POLYPLOID_CALL
    return first, second, at


@inline
def _read_allele(text: Bytes, at: int) -> tuple[int, int]:
    allele = _MALFORMED
    if text[at] == DOT:
        allele, at = NO_CALL, at + 1
    elif _is_digit(text[at]):
        allele = 0
        while _is_digit(text[at]):
            allele, at = min(10 * allele + text[at] - ZERO, MAX_ALLELES), at + 1
    return allele, at


@inline
def _read_number(text: Bytes, at: int) -> tuple[float, int]:
    """A DP or GQ value, which some callers write as a float; NaN if there is none."""
    start, digits, exponent = at, 0.0, 0
    while _is_digit(text[at]):
        digits, at = 10 * digits + (text[at] - ZERO), at + 1
    if at == start:
        digits = np.nan
    if text[at] == DOT:
        at += 1
        while _is_digit(text[at]):
            digits, exponent, at = 10 * digits + (text[at] - ZERO), exponent - 1, at + 1
    if text[at] | 0x20 == LETTER_E:
        sign = -1 if text[at + 1] == MINUS else 1
        power, at = _read_allele(text, at + 1 + (text[at + 1] in (MINUS, PLUS)))
        exponent += sign * power
    if exponent:
        digits = digits * 10.0**exponent if exponent > 0 else digits / 10.0**-exponent
    return digits, at


@kernel
def _note_contig(text: Bytes, start: int, stop: int, spans: Indices, count: int) -> int:
    """Add this CHROM to `spans` unless it is the last one there, and return their count."""
    if count and spans[count - 1, 1] - spans[count - 1, 0] == stop - start:
        shift = spans[count - 1, 0] - start
        at = start
        while at < stop and text[at] == text[at + shift]:
            at += 1
        if at == stop:
            return count
    spans[count, 0], spans[count, 1] = start, stop
    return count + 1
