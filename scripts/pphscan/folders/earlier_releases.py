"""Recognising the files of releases 0.1 and 0.2, which wrote no manifests.

A file is theirs if it has a result's name and first bytes, and a log or summary of theirs lies
beside it. Release 0.2 also left receipts, which show if such a file was edited.
"""

import gzip
import json
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

_LOG = rb"started: \w+ \{.*\}( as process \d+)?\n"
_SUMMARY = rb'(?s)\{.*"pphscan": "0\.[12]\.'
_INDEX = rb"(TBI|CSI)\x01"
_VCF = rb"##fileformat=VCFv4\.2\n##source=pphscan "
_FIGURE = (
    r"(overview|block_map|interval_lengths|block_snps|block_spans|set_aside"
    r"|sweep_\w+_(blocks|median_block_bp|false_runs|(switch|filling)_error_rate))\.(svg|png)"
)
_MARK = r"\.published|\.snakemake_timestamp"
# By the rule whose log is their witness: patterns for names, and for how each file begins.
_FILES: dict[str, dict[str, bytes]] = {
    "simulate": {r"truth\.trees": b""},
    "matrix": {
        r"genotypes/(meta\.json|planes\.bin|sites\.npy|ids\.txt|\.snakemake_timestamp)": b"",
        r"work/((shape|charts|longest)\.json|(partitions|intervals(-\d+)?)\.npz)": b"",
        r"work/(classical-(gabriel|four_gamete_em)-\d+\.npz|sweep-\d+\.tsv)": b"",
        r"work/(part-\d+|blocks-\d+|\..+\.partial)/.+": b"",
    },
    "intervals": {
        r"summary\.json": _SUMMARY,
        r"intervals\.tsv\.gz": rb"chrom\tpos\tid\tend_pos\tn_snps\texact",
        r"intervals\.tsv\.gz\.(tbi|csi)": _INDEX,
        r"blocks\.bed": rb".*\tblock1\n|\Z",
        r"set_aside\.tsv": rb"block\tsample\b",
    },
    "blocks": {
        r"blocks\.tsv": rb"chrom\tfirst_pos\tlast_pos\tblock\tspan_bp\t",
        r"breakpoints\.bed": rb".*\tbreakpoint1\n|\Z",
        r"intervals\.bedgraph": rb'track type=bedGraph name="PPH interval"',
        r"pph\.blocks\.det": rb" CHR +BP1 ",
    },
    "phase": {
        r"phased\.vcf\.gz": _VCF,
        r"phased\.vcf\.gz\.(tbi|csi)": _INDEX,
        rf"(work/)?trees/(index\.tsv|block\d+-\d+\.trees|{_MARK})": b"",
    },
    "haplotypes": {
        r"(haplotypes|tags)\.tsv": rb"(block|chrom)\t",
        r"haplotypes\.vcf\.gz": _VCF,
        r"haplotypes\.vcf\.gz\.(tbi|csi)": _INDEX,
    },
    "compare": {r"(partitions|comparison)\.tsv": rb"partition\t"},
    "truth": {r"truth\.tsv": rb"true_breakpoints\t"},
    "sweep": {r"sweep\.tsv": rb".*\treplicate\tseed\t"},
    "figures": {rf"(work/)?figures/({_FIGURE}|{_MARK})": b""},
    "table1": {rf"timings\.tsv|machine\.json|(work/)?figures/(table1\.(svg|png)|{_MARK})": b""},
    "report": {r"report\.html": rb"(?s)<!doctype html>.*<title>pphscan"},
}
_SUBFOLDERS = ("*", "genotypes/*", "trees/*", "figures/*", "work/**/*")
_END_BYTES = 1 << 20


def files_in(folder: Path, is_report: bool) -> list[str]:
    """Their unchanged files in a folder: the report, or else all others."""
    top = folder.parent if folder.name == "table1" else folder
    patterns: dict[str, bytes] = {}
    for rule, files in _FILES.items():
        has_log = _begins_with(top / "logs" / f"{rule}.log", _LOG)
        is_scan = rule == "intervals" and _begins_with(folder / "summary.json", _SUMMARY)
        is_here = is_report == (rule == "report") and (rule == "table1") == (top != folder)
        if is_here and (has_log or is_scan):
            patterns |= files
    paths = (path for place in _SUBFOLDERS if patterns for path in folder.glob(place))
    noted = _receipts(top)
    return [
        name
        for path in paths
        for pattern, beginning in patterns.items()
        if re.fullmatch(pattern, name := str(path.relative_to(folder)))
        and _begins_with(path, beginning)
        and noted.get(os.path.relpath(path, top), "unfinished") in ("unfinished", _mark(path))
    ]


def _receipts(folder: Path) -> dict[str, str]:
    """Each file's mark as release 0.2 noted it."""
    noted: dict[str, str] = {}
    for receipt in folder.glob(".pphscan/receipts/*.json"):
        with suppress(OSError, ValueError, LookupError, TypeError):
            noted |= json.loads(receipt.read_text(encoding="utf-8"))["files"]
    return noted


def _mark(path: Path) -> str:
    """A file's size, and a checksum of its first and last megabyte."""
    size = path.stat().st_size
    with path.open("rb") as file:
        checksum = zlib.crc32(file.read(_END_BYTES))
        file.seek(max(size - _END_BYTES, _END_BYTES))
        return f"{size}:{zlib.crc32(file.read(), checksum):08x}"


def _begins_with(path: Path, pattern: bytes) -> bool:
    is_zipped = path.suffix in (".gz", ".tbi", ".csi")
    try:
        with gzip.open(path) if is_zipped else path.open("rb") as file:
            return re.match(pattern, file.read(4096)) is not None
    except (OSError, EOFError, zlib.error):
        return False
