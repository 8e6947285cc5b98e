"""The numbers behind a locus's figure, as three tables."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from pphscan.errors import InputError
from pphscan.folders.fingerprints import Fingerprint
from pphscan.folders.manifest import Manifest, stored_manifest
from pphscan.io.atomic import write_lines
from pphscan.io.bgzf import EOF_MARKER, compress
from pphscan.io.tables import table_line
from pphscan.plot.locus import Locus
from pphscan.plot.pairs import linkage_between
from pphscan.plot.region import RegionResults
from pphscan.plot.region_haplotypes import NO_HAPLOTYPE, haplotype_name

_PAIRS, _HAPLOTYPES, _CARRIERS = _NAMES = "pairs.tsv.gz", "haplotypes.tsv", "carriers.tsv"
# The folder may be a dataset's too, so the tables have a manifest of their own.
_MANIFEST = ".pphscan-tables.json"
_SNPS_AT_ONCE, _MANY_PAIRS = 128, 10_000_000

log = logging.getLogger(__name__)


def check_room_for_tables(folder: Path, inputs: Iterable[str]) -> None:
    """Raise InputError if the tables would replace anything but unchanged, earlier tables."""
    earlier, read = _earlier_tables(folder), {Path(path).resolve() for path in inputs}
    for name in _NAMES:
        path = folder / name
        if path.resolve() in read:
            raise InputError(f"{path}: a table would replace this input; choose another --tables")
        if path.exists() and name not in earlier.files:
            raise InputError(
                f"{path}: `pphscan plot` did not write this file, and a table would replace it; "
                f"choose another --tables, such as {folder / 'locus'}"
            )
    earlier.check_replaceable(_NAMES)


def _earlier_tables(folder: Path) -> Manifest:
    return stored_manifest(folder, _MANIFEST) or Manifest(folder, _MANIFEST)


def write_tables(folder: Path, locus: Locus) -> None:
    """Write all three tables, and only then put them in place of earlier ones."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".tables-", dir=folder) as hidden:
        draft = Path(hidden)
        with (draft / _PAIRS).open("wb") as file:
            file.writelines(compress(text.encode(), 1) for text in _pair_rows(locus.shown))
            file.write(EOF_MARKER)
        write_lines(draft / _HAPLOTYPES, map(table_line, _haplotype_rows(locus)))
        write_lines(draft / _CARRIERS, map(table_line, _carrier_rows(locus)))
        _put_in_place(draft, _earlier_tables(folder))


def _put_in_place(draft: Path, manifest: Manifest) -> None:
    """A kill on the way leaves some tables missing, but never those of two loci together."""
    manifest.check_replaceable(_NAMES)
    for name in _NAMES:
        (manifest.folder / name).unlink(missing_ok=True)
    manifest.files = {name: [Fingerprint.of(draft / name)] for name in _NAMES}
    manifest.save()
    for name in _NAMES:
        (draft / name).replace(manifest.folder / name)


def _pair_rows(region: RegionResults) -> Iterator[str]:
    """The heading, and then for each SNP the text of its pairs with all later ones."""
    yield table_line(["pos1", "pos2", "r2", "dprime"])
    snps, positions = region.snps, list(map(str, region.positions.tolist()))
    if (n_pairs := len(snps) * (len(snps) - 1) // 2) > _MANY_PAIRS:
        log.info("writing %s pairs; --snps or a shorter region gives fewer", f"{n_pairs:,}")
    for start in range(0, len(snps), _SNPS_AT_ONCE):
        band = snps[start : start + _SNPS_AT_ONCE]
        d_prime, r_squared, *_ = linkage_between(region.genotypes, band, snps[start:])
        for row, first in enumerate(positions[start : start + len(band)]):
            values = r_squared[row, row + 1 :].tolist(), d_prime[row, row + 1 :].tolist()
            later = zip(positions[start + row + 1 :], *values)
            text = "".join(f"{first}\t{second}\t{r2:.6g}\t{d:.6g}\n" for second, r2, d in later)
            yield text.replace("nan", "NA")


def _haplotype_rows(locus: Locus) -> Iterator[list[object]]:
    yield ["haplotype", "alleles", "group", "copies", "frequency"]
    if not len(locus.region.snps):
        return
    carriers = locus.carriers
    spelled = [locus.region.spell(alleles, carriers.snps) for alleles in carriers.alleles]
    for group, counts in zip(locus.groups, carriers.copies_in(locus.groups).T.tolist()):
        total = sum(counts)
        for row, (alleles, copies) in enumerate(zip(spelled, counts)):
            yield [haplotype_name(row), alleles, group, copies, copies / total if total else None]


def _carrier_rows(locus: Locus) -> Iterator[list[object]]:
    yield ["sample", "first", "second"]
    if not len(locus.region.snps):
        return
    for sample, pair in zip(locus.region.genotypes.samples, locus.carriers.pairs.tolist()):
        yield [sample, *(None if row == NO_HAPLOTYPE else haplotype_name(row) for row in pair)]
