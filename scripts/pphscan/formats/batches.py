"""Making a batch of what a reader found. Every format comes through here, so that all agree."""

import numpy as np

from pphscan.formats.alleles import Bases, bases_of, failed_filters
from pphscan.formats.call_rules import Verdicts, judge_calls
from pphscan.formats.places import are_mitochondrial
from pphscan.formats.records import (
    NO_PHASE_SET,
    Batch,
    Calls,
    Note,
    ReadRequest,
    Status,
    Table,
    Variants,
)
from pphscan.genotypes import Indices, Mask, Planes, count_bits, pack_mask, take_rows, word_count
from pphscan.options import Filters

_BATCH_CALLS = 1 << 20
_MOST_SNPS_IN_A_BATCH = 10_000  # no power of two, at which transposing thrashes the cache


def batch_size(n_samples: int, n_calls: int = _BATCH_CALLS) -> int:
    """How many SNPs a reader should put in a batch, for it to hold about `n_calls` calls."""
    return min(n_calls // n_samples + 1, _MOST_SNPS_IN_A_BATCH)


def make_batch(
    variants: Variants,
    request: ReadRequest,
    planes: Planes | None = None,
    calls: Calls | None = None,
    call_rows: Indices | None = None,
) -> Batch:
    """The records as the request's samples have them, and as each of its groups has them.

    A reader gives all the file's samples, either as `calls` or as `planes` of REF and the first
    ALT. It may give both: then `calls` are those of the records `call_rows`.
    Under `use_phase`, planes must hold two haplotypes to a sample. They may be changed in place.
    """
    if variants.filters and request.filters.pass_only:
        fails = np.array([bool(failed_filters(text)) for text in variants.filters.values], bool)
        variants.records["status"][fails[variants.filters.codes]] = Status.FILTERED
        variants.records["filter"] = variants.filters.codes
    if (is_mitochondrial := are_mitochondrial(variants.contigs)).any():
        variants.records["mitochondrial"] |= is_mitochondrial[variants.records["contig"]]
    groups = []
    for columns in request.groups:
        own_planes = None if planes is None else take_samples(planes, columns, request.filters)
        groups.append(_batch_for(columns, variants, request.filters, own_planes, calls, call_rows))
    if planes is not None and not _are_all(request.columns, planes, request.filters):
        planes = take_samples(planes, request.columns, request.filters)
    batch = _batch_for(request.columns, variants, request.filters, planes, calls, call_rows)
    return batch._replace(groups=groups)


def allows_planes(variants: Variants, filters: Filters) -> bool:
    """Whether a reader may give planes. The rules for heterozygotes cannot work on haplotypes'."""
    if not filters.use_phase:
        return True
    return filters.hets != "missing" and not are_mitochondrial(variants.contigs).any()


def _batch_for(
    columns: Indices,
    variants: Variants,
    filters: Filters,
    planes: Planes | None,
    calls: Calls | None,
    call_rows: Indices | None,
) -> Batch:
    """The batch for the samples in `columns`. `planes` holds only those, and `calls` all."""
    records = variants.records.take(np.arange(len(variants.records)))  # faster than copy()
    is_usable = records["status"] == Status.KEPT
    males = None if variants.males is None else variants.males[columns]
    pairs = phase_sets = None
    if planes is not None:
        _drop_heterozygotes(planes, records, males, filters)
    if calls is not None:
        rows = np.arange(len(records)) if call_rows is None else call_rows
        calls = _choose_calls(calls, columns)
        verdicts = _judge(calls, rows, variants, males, filters)
        records["notes"][rows] = verdicts.notes
        records["status"][rows[is_usable[rows]]] = verdicts.statuses[is_usable[rows]]
        pairs = np.tile([0, 1], (len(records), 1))
        pairs[rows] = verdicts.pairs
        if planes is None:
            planes = verdicts.planes
        else:
            planes[rows] = verdicts.planes
        if calls.phase_sets is not None:
            phase_sets = np.full((len(records), len(columns)), NO_PHASE_SET, dtype=np.int64)
            phase_sets[rows] = calls.phase_sets
    assert planes is not None
    records["notes"][~is_usable] = 0
    _name_bases(records, variants, pairs)
    filter_texts = variants.filters.values if variants.filters else ()
    return Batch(variants.contigs, records, variants.ids, planes, filter_texts, phase_sets)


def take_samples(planes: Planes, columns: Indices, filters: Filters) -> Planes:
    """New planes of the samples in `columns`, of which each has two bits under `use_phase`."""
    haplotypes = np.add.outer(2 * columns, [0, 1]).ravel()
    chosen = haplotypes if filters.use_phase else columns
    return take_rows(np.ascontiguousarray(planes), np.arange(len(planes)), chosen)


def _are_all(columns: Indices, planes: Planes, filters: Filters) -> bool:
    """Whether the planes have these samples in order, and no call of anybody after them."""
    size = len(columns) * (2 if filters.use_phase else 1)
    if planes.shape[2] != word_count(size) or (columns != np.arange(len(columns))).any():
        return False
    return size % 64 == 0 or not (planes[:, :, -1] >> np.uint64(size % 64)).any()


def _choose_calls(calls: Calls, columns: Indices) -> Calls:
    if np.array_equal(columns, np.arange(calls.first.shape[1])):
        return calls
    marks = np.broadcast_to(calls.marks, calls.first.shape)
    return Calls(
        calls.first.take(columns, axis=1),
        calls.second.take(columns, axis=1),
        marks.take(columns, axis=1) if np.ndim(calls.marks) else calls.marks,
        None if calls.phase_sets is None else calls.phase_sets.take(columns, axis=1),
    )


def _drop_heterozygotes(
    planes: Planes, records: Table, males: Mask | None, filters: Filters
) -> None:
    """The rules of `call_rules` that planes can need. What they blank is noted in `records`."""
    if males is not None and records["sex_linked"].any():
        hets = planes[:, 0] & planes[:, 1] & pack_mask(males)
        hets[~records["sex_linked"]] = 0
        records["notes"][:, Note.MALE_HET] = count_bits(hets)
        planes &= ~hets[:, None]
    if records["mitochondrial"].any():
        hets = planes[:, 0] & planes[:, 1]
        hets[~records["mitochondrial"]] = 0
        records["notes"][:, Note.MT_HET] = count_bits(hets)
        planes &= ~hets[:, None]
    if filters.hets == "missing":
        hets = planes[:, 0] & planes[:, 1]
        records["notes"][:, Note.HET] = count_bits(hets)
        planes &= ~hets[:, None]


def _judge(
    calls: Calls, rows: Indices, variants: Variants, males: Mask | None, filters: Filters
) -> Verdicts:
    # An ALT of "." counts as one allele, which is no base.
    sizes = np.array([max(len(alleles), 2) for alleles in variants.alleles.values], np.int64)
    sex_linked = variants.records["sex_linked"][rows]
    male_x = sex_linked[:, None] & males if males is not None and sex_linked.any() else None
    one_copy = {} if male_x is None else {Note.MALE_HET: male_x}
    if (mitochondrial := variants.records["mitochondrial"][rows]).any():
        one_copy[Note.MT_HET] = np.broadcast_to(mitochondrial[:, None], calls.first.shape)
    return judge_calls(calls, sizes[variants.alleles.codes[rows]], one_copy, filters)


def _name_bases(records: Table, variants: Variants, pairs: Indices | None) -> None:
    """Fill in each record's bases, and move its position past any flanking ones.

    `pairs` has each record's two called alleles; None stands for REF and the first ALT.
    """
    alleles, ancestral = variants.alleles, variants.ancestral
    columns = [alleles.codes, *([ancestral.codes] if ancestral else [])]
    examples, kinds = _distinct_rows(columns if pairs is None else [*columns, *pairs.T])
    found = []
    for row in examples.tolist():
        low, high = (0, 1) if pairs is None else pairs[row].tolist()
        given = ancestral.values[ancestral.codes[row]] if ancestral else ""
        listed = alleles.values[alleles.codes[row]]
        found.append(bases_of(listed, low, high, given, variants.has_labels))
    table = np.array(found, dtype=np.int32).reshape(-1, len(Bases._fields))[kinds]
    for name, column in zip(Bases._fields, table.T):
        records[name] = column
    records["stand_ins"] |= variants.records["stand_ins"]
    records["position"] += records["shift"]


def _distinct_rows(columns: list[Indices]) -> tuple[Indices, Indices]:
    """One row of each kind, and the kind of every row, in a table of whole numbers from 0."""
    sizes = [int(column.max(initial=0)) + 1 for column in columns]
    keys = np.ravel_multi_index(tuple(columns), sizes)
    _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return examples, kinds
