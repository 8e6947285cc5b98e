"""What happened to an input on its way to the matrix, and what the user is told of that."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pphscan.dataset.heterozygosity import Heterozygosity
from pphscan.formats.records import Note
from pphscan.options import Filters

CALL_COUNTS = ("missing_calls", *(f"{note.name.lower()}_calls" for note in Note))

# From these shares on, what a default discards is a warning, and below them a note or nothing.
_MANY_FILTERED, _MANY_SKIPPED, _MANY_CALLS = 0.05, 0.2, 0.001
_NAMED_FILTERS = 10
_SKIPPED = {
    "no_genotypes": "have no GT in FORMAT; call genotypes first",
    "unplaced": "are unplaced, on chromosome 0 or without a position; give them their places, or "
    "rename a contig that is really called 0",
    "multiallelic": "have more than two alleles among the samples, and only two fit the model",
    "not_snp": "have alleles that do not differ in exactly one base, as indels do",
    "shared_position": "share a position but differ in alleles or calls, as split multi-allelic "
    "sites do; keep one record for each position",
}
_BLANKED = {
    "failed_calls": ("calls that failed their own filter, FT,", "--no-pass-only keeps them"),
    "half_calls": ("half calls like ./1", "--half-calls haploid keeps their one allele"),
    "unphased_calls": ("heterozygotes without phase", "phase the input, or drop --use-phase"),
    "male_het_calls": (
        "heterozygous calls of males on X or Y",
        "if 23 and 24 are autosomes in this species, set every sex to 0 in the .fam, .psam or "
        ".ped; if they lie in the pseudo-autosomal region, use plink --split-x",
    ),
    "mt_het_calls": (
        "heterozygous calls on MT, which is haploid,",
        "if that contig is not the mitochondrion, rename it",
    ),
}

log = logging.getLogger(__name__)


class Tally(NamedTuple):
    """The input's records, why some were skipped, and the counts of calls in CALL_COUNTS.

    `skipped_filters` has the number of skipped records for each value of FILTER.
    """

    records: int
    skipped: dict[str, int]
    skipped_filters: dict[str, int]
    calls: dict[str, int]
    phase_breaks: int
    warnings: list[str]

    def summary(self) -> dict[str, Any]:
        """The counts, under their names in `summary.json`."""
        return {
            "records": self.records,
            "skipped": self.skipped,
            "skipped_filters": self.skipped_filters,
            **self.calls,
            "phase_breaks": self.phase_breaks,
        }


def report_losses(tally: Tally, n_samples: int, filters: Filters, origin: str) -> None:
    """Log what was discarded, with its cause and the way to keep it. Messages name `origin`."""
    for is_much, message in (
        *_lost_records(tally, filters),
        *_lost_calls(tally, n_samples, filters),
    ):
        log.log(logging.WARNING if is_much else logging.INFO, "%s: %s", origin, message)


def warn_of_inbreeding(heterozygosity: Heterozygosity, origin: str) -> None:
    """Say that there are far too few heterozygotes, and what to do about it."""
    log.warning(
        "%s: it has only %.2g%% of the heterozygotes that random mating would give, as inbred "
        "lines or haploids do. Such calls are then mostly errors, which cut blocks short; "
        "--hets missing leaves them out",
        *(origin, 100 * heterozygosity.observed / heterozygosity.expected),
    )


def _lost_records(tally: Tally, filters: Filters) -> Iterator[tuple[bool, str]]:
    skipped = tally.skipped
    if sum(skipped.values()) == tally.records:
        scope = " in the region" if filters.region else ""
        cause = f"skipped: {_listed(skipped)}" if skipped else f"there are no records{scope}"
        yield True, f"no SNPs are left ({cause})"
    if count := skipped.get("filtered"):
        message = (
            f"{count:,} of {tally.records:,} records are skipped for their FILTER "
            f"({_listed(tally.skipped_filters)}); --no-pass-only keeps them"
        )
        yield count >= _MANY_FILTERED * tally.records, message
    # A file of all sites is mostly monomorphic, and those records could never have been used.
    n_variable = tally.records - skipped.get("monomorphic", 0)
    for reason, cause in _SKIPPED.items():
        count = skipped.get(reason, 0)
        is_much = count >= _MANY_SKIPPED * n_variable
        if count and (is_much or reason == "unplaced"):
            message = f"{count:,} of {tally.records:,} records are skipped, as they {cause}"
            yield is_much, message
    if count := skipped.get("duplicate"):
        yield False, f"exact duplicates of a record are left out ({count:,} in all)"


def _lost_calls(tally: Tally, n_samples: int, filters: Filters) -> Iterator[tuple[bool, str]]:
    calls = tally.calls
    many = _MANY_CALLS * n_samples * (tally.records - tally.skipped.get("monomorphic", 0))
    for name, (kind, way_out) in _BLANKED.items():
        if calls[name] and (name != "half_calls" or filters.half_calls == "missing"):
            message = f"{kind} are read as missing ({calls[name]:,} in all); {way_out}"
            yield calls[name] >= many, message
    if calls["zero_depth_calls"] and not filters.min_dp:
        message = (
            f"some calls are 0/0 with DP=0 ({calls['zero_depth_calls']:,} in all), which some "
            "callers write for no data; --min-dp 1 makes them missing"
        )
        yield True, message
    has_snps = sum(tally.skipped.values()) < tally.records
    if has_snps and (filters.min_dp or filters.min_gq) and not calls["weak_calls"]:
        yield True, "min_dp and min_gq changed no call; does FORMAT have DP and GQ?"
    if tally.phase_breaks:
        message = (
            f"intervals stop where a sample's phase set changes ({tally.phase_breaks:,} in "
            "all); without --use-phase they do not"
        )
        yield False, message


def _listed(counts: Mapping[str, int]) -> str:
    items = [f"{count:,} {name}" for name, count in counts.items()]
    return ", ".join(items[:_NAMED_FILTERS] + ["..."] * (len(items) > _NAMED_FILTERS))
