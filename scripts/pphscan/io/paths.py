"""Checks on the paths that users give, light enough to run before any work starts."""

from collections.abc import Iterable
from pathlib import Path

from pphscan.errors import InputError
from pphscan.options import Filters

STANDARD_INPUT = "-"
TREES_MAGIC = b"\x89KAS"
PLINK_MAGIC = b"\x6c\x1b"
# The byte after PLINK's magic is 0 or 1 in a .bed file, and higher in a .pgen file.
BED_MAGICS = (PLINK_MAGIC + b"\x00", PLINK_MAGIC + b"\x01")

# For each format, the suffixes under which its SNP list and its sample list are looked for.
_COMPANIONS: dict[str, list[tuple[str, ...]]] = {
    ".bed": [(".bim",), (".fam",)],
    ".pgen": [(".pvar", ".bim"), (".psam", ".fam")],
    ".ped": [(".map", ".info")],
}


def check_input(path: str) -> None:
    """Raise InputError unless `path` is a file of genotypes with every companion that it needs."""
    if path == STANDARD_INPUT:
        return
    file = Path(path)
    if file.is_dir():
        advice = "this is a folder; name the files in it"
        if any((file / name).exists() for name in (".zgroup", "zarr.json")):
            advice = f"this is a Zarr store; convert it with: vcztools view {file} > genotypes.vcf"
        raise InputError(f"{path}: {advice}")
    if not file.exists():
        completed = [f"{path}{suffix}" for suffix in _COMPANIONS if is_file(f"{path}{suffix}")]
        advice = f"give {completed[0]}" if completed else "check the path"
        raise InputError(f"{path}: no such file; {advice}")
    for suffix, companions in _COMPANIONS.items():
        is_companion = any(file.suffix in choices for choices in companions)
        if is_companion and is_file(str(file.with_suffix(suffix))):
            raise InputError(f"{file}: this holds no genotypes; give {file.with_suffix(suffix)}")
    needed_companions(path)


def needed_companions(path: str | Path) -> list[Path]:
    """The SNP list and then the sample list that belong to a PLINK file; none for other formats.

    A .ped file names its own samples, and so has only the first. A missing one is an InputError.
    """
    companions = []
    for suffixes in _COMPANIONS.get(_plink_kind(Path(path)), []):
        choices = [beside(path, suffix) for suffix in suffixes]
        packed = beside(path, ".pvar.zst")
        if ".pvar" in suffixes and packed.exists() and not choices[0].exists():
            raise InputError(
                f"{path}: its SNP list is compressed; "
                f"unpack it with: plink2 --zst-decompress {packed} {choices[0]}"
            )
        gzipped = [Path(f"{choice}.gz") for choice in choices]
        found = [choice for choice in choices + gzipped if is_file(str(choice))]
        if not found:
            names = " or ".join(choice.name for choice in choices)
            raise InputError(f"{path}: it cannot be read without {names}; put that file beside it")
        companions.append(found[0])
    return companions


def beside(path: str | Path, suffix: str) -> Path:
    """The file with the same stem and another suffix.

    >>> beside("data/chr1.ped.gz", ".map").as_posix()
    'data/chr1.map'
    """
    return Path(str(path).removesuffix(".gz")).with_suffix(suffix)


def _plink_kind(path: Path) -> str:
    """The usual suffix of a file's format. A .ped file has no mark but its name."""
    head = _first_bytes(path)
    if head.startswith(PLINK_MAGIC):
        return ".bed" if head.startswith(BED_MAGICS) else ".pgen"
    return ".ped" if path.name.removesuffix(".gz").lower().endswith(".ped") else ""


def _first_bytes(path: Path) -> bytes:
    """Nothing of a pipe is read, since that would use it up."""
    if not path.is_file():
        return b""
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check its rights") from None


def is_file(text: object) -> bool:
    """Whether an option's value names a file. It may be a list of names too long for a path."""
    try:
        return isinstance(text, str) and Path(text).exists() and not Path(text).is_dir()
    except (OSError, ValueError):
        return False


def is_tree_sequence(path: str) -> bool:
    """Whether the file starts as a tskit tree sequence does."""
    return _first_bytes(Path(path)) == TREES_MAGIC


def files_read(inputs: Iterable[str], filters: Filters) -> list[str]:
    """The inputs, their companion files, and the files that the sample and region options name."""
    found = list(inputs)
    for path in filter(is_file, list(found)):
        found += map(str, needed_companions(path))
        of_vcftools = [path.removesuffix(".gz") + suffix for suffix in (".indv", ".pos")]
        found += filter(is_file, of_vcftools)
    lists = [filters.samples, filters.exclude_samples, *as_list(filters.region)]
    return list(dict.fromkeys(found + [str(path) for path in lists if is_file(path)]))


def as_list(value: str | list[str] | None) -> list[str]:
    """An option that takes none, one or several values, as a list."""
    if value is None:
        return []
    return [value] if isinstance(value, str) else list(value)


def check_not_overwritten(inputs: Iterable[str], outputs: Iterable[Path]) -> None:
    """Raise InputError if an input is one of the outputs, or lies in one that is a folder."""
    written = {output.resolve() for output in outputs}
    for path in inputs:
        place = Path(path).resolve()
        if written & {place, *place.parents}:
            raise InputError(f"{path}: the results would replace this input; choose another --out")
