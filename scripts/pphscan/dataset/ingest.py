"""Reading one chunk of a dataset's input into a part, and into one for each of its groups."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np

from pphscan.dataset.groups import Groups
from pphscan.dataset.parts import PartWriter, Reading, part_folder
from pphscan.dataset.plan import Segment
from pphscan.dataset.regions import Regions
from pphscan.dataset.samples import choose_samples, find_columns
from pphscan.errors import InputError, recorded_warnings
from pphscan.formats.index import read_index, warn_of_unused_index
from pphscan.formats.records import Batch, ReadRequest, Source
from pphscan.formats.sources import open_source
from pphscan.options import Filters
from pphscan.runtime.threads import progress

Offsets = tuple[int, int | None] | None


def ingest(
    segments: list[Segment],
    first_input: str,
    filters: Filters,
    folder: Path,
    threads: int = 1,
    groups: Groups | None = None,
) -> None:
    """Write the part for some segments. The dataset's first input fixes the samples' order."""
    job = _Job(filters, folder, groups or {})
    size = sum(segment.size for segment in segments)
    with recorded_warnings() as job.reading.warnings, progress("reading", size or None, "B") as bar:
        if segments[0].path != first_input:
            with open_source(first_input, filters) as source:
                job.choose(source)
        for path, same_file in groupby(segments, attrgetter("path")):
            own = list(same_file)
            if own[0].offsets is None:
                warn_of_unused_index(path, own[0].lacks_index)
            elif filters.region:
                # A region may name a contig of which this job reads nothing.
                job.note_contigs(contig.name for contig in read_index(path) or [])
            # The ranges of an indexed file share one opening; a whole file can be read only once.
            for ranges in [own] if own[0].offsets else [[whole] for whole in own]:
                with open_source(path, filters, bar) as source:
                    job.read(source, [segment.offsets for segment in ranges], threads)
    job.save()


def ingest_source(
    source: Source, filters: Filters, folder: Path, groups: Groups | None = None
) -> None:
    """Write the part for a source that is no file, such as a simulation.

    Each group is read on its own, since a source may change its batches, as added errors do.
    """
    choices: dict[str | None, Filters] = {None: filters}
    for name, members in (groups or {}).items():
        choices[name] = replace(filters, samples=members, exclude_samples=None)
    for group, own_filters in choices.items():
        job = _Job(own_filters, part_folder(folder, group), {})
        job.read(source, [None], threads=1)
        job.save()


class _Job:
    """Reads sources into the parts of a dataset and of its groups, which come after it."""

    def __init__(self, filters: Filters, folder: Path, groups: Groups) -> None:
        self.reading = Reading()
        self._filters, self._folder, self._groups = filters, folder, groups
        self._regions = Regions(filters.region) if filters.region else None
        self._writers: list[PartWriter] = []
        self._group_slots: list[list[int]] = []

    def choose(self, first_source: Source) -> None:
        """Settle the samples and their order, and the place of each group's members among them."""
        chosen = choose_samples(first_source, self._filters)
        self._writers = [PartWriter(self._folder, chosen, self._filters, self.reading)]
        slot_of = {name: slot for slot, name in enumerate(chosen)} if self._groups else {}
        for group, members in self._groups.items():
            slots = sorted(slot_of[name] for name in members)
            folder, in_order = part_folder(self._folder, group), [chosen[slot] for slot in slots]
            self._writers.append(PartWriter(folder, in_order, self._filters, self.reading))
            self._group_slots.append(slots)

    def note_contigs(self, names: Iterable[str]) -> None:
        """Let regions name these contigs."""
        if self._regions:
            self.reading.known_contigs.update(dict.fromkeys(names))

    def read(self, source: Source, ranges: list[Offsets], threads: int) -> None:
        """Add the source's records within the region."""
        if self._filters.use_phase and not source.has_phase:
            raise InputError(
                "this format holds no phase, which use_phase needs; "
                "give a phased VCF, BCF or .pgen, or drop --use-phase"
            )
        if not self._writers:
            self.choose(source)
        self.reading.ref_doubt = self.reading.ref_doubt or source.ref_doubt
        self.note_contigs([*source.contigs, *source.aliases])
        columns = find_columns(self._writers[0].part.samples, source, self._filters)
        groups = [columns[slots] for slots in self._group_slots]
        for offsets in ranges:
            request = ReadRequest(columns, self._filters, threads, offsets, groups=groups)
            for batch in source.batches(request):
                self.note_contigs(batch.contigs)
                for writer, own in zip(self._writers, (batch, *batch.groups), strict=True):
                    inside = _within(own, self._regions, source.aliases) if self._regions else own
                    writer.add(inside)

    def save(self) -> None:
        """Finish the parts."""
        for writer in self._writers:
            writer.save()


def _within(batch: Batch, regions: Regions, aliases: Mapping[str, str]) -> Batch:
    """The records in the regions, which may call a contig by one of its `aliases`."""
    contigs, positions = batch.records["contig"], batch.records["position"]
    inside = np.zeros(len(contigs), dtype=np.bool_)
    order = np.argsort(contigs, kind="stable")
    numbers, starts = np.unique(contigs[order], return_index=True)
    for number, rows in zip(numbers, np.split(order, starts[1:])):
        contig = batch.contigs[number]
        for name in [contig, *(alias for alias in aliases if aliases[alias] == contig)]:
            inside[rows] |= regions.hold(name, positions[rows])
    if inside.all():
        return batch
    return batch._replace(
        records=batch.records.compress(inside),
        planes=batch.planes[inside],
        phase_sets=None if batch.phase_sets is None else batch.phase_sets[inside],
    )
