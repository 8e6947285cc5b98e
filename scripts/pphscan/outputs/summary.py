"""The content of `summary.json`, and what the user should hear of a scan's results."""

import logging
from typing import Any

import numpy as np

from pphscan import __version__
from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Runs, breakpoints_of, min_recombinations
from pphscan.blocks.suspects import suspect_samples
from pphscan.dataset.store import Genotypes
from pphscan.errors import recorded_warnings
from pphscan.options import ScanOptions
from pphscan.outputs.wide_gaps import warn_of_wide_gaps
from pphscan.tolerance import is_strict, tolerance_count

SUMMARY_VERSION = 1
# A tolerance is suggested where strict blocks end after fewer SNPs than this, on average.
_FEW_SNPS = 5
_ENOUGH_BREAKS = _ENOUGH_SAMPLES = 10
_USUAL_TOLERANCE = "2%"
_SUSPECTS_NAMED = 5

log = logging.getLogger(__name__)


def summarise(genotypes: Genotypes, findings: Findings, options: ScanOptions) -> dict[str, Any]:
    """The counts of a scan. Its warnings are logged as well as listed."""
    n_snps, (intervals, partition, tolerance, max_gap) = len(genotypes.sites), findings
    root = genotypes.root(options.root, 0, n_snps)
    suspects = suspect_samples(partition, genotypes.n_individuals)
    names = genotypes.individuals if suspects else []
    summary: dict[str, Any] = {
        "format_version": SUMMARY_VERSION,
        "pphscan": __version__,
        "snps": n_snps,
        "samples": len(genotypes.samples),
        "contigs": len(genotypes.contigs),
        "blocks": len(partition.starts) - 1,
        "min_recombinations": min_recombinations(breakpoints_of(genotypes, intervals, max_gap)),
        "undecided": int(np.count_nonzero(~intervals.exact)),
        "mean_interval": round(float(intervals.lengths.mean()), 3) if n_snps else None,
        "longest_interval": int(intervals.lengths.max(initial=0)),
        "root": options.root,
        "snps_without_root": n_snps if root is None else int(np.count_nonzero(root < 0)),
        "use_phase": genotypes.is_phased,
        "tolerance": tolerance,
        "set_aside": len(partition.individuals),
        "unproven_costs": int(np.count_nonzero(~partition.is_least)),
        "suspect_samples": {names[who.individual]: who.blocks for who in suspects},
        "looks_inbred": genotypes.looks_inbred,
        **genotypes.tally.summary(),
    }
    summary["suggested_tolerance"] = _suggest_tolerance(summary, genotypes.n_individuals)
    with recorded_warnings() as warnings:
        if max_gap is None:
            warn_of_wide_gaps(genotypes, Runs.between(partition.starts))
        _warn_of_budget(summary)
        _warn_of_root(summary, genotypes.ref_doubt)
        _warn_of_tolerance(summary, options, genotypes.n_individuals)
        _warn_of_suspects(summary)
    return summary | {"warnings": genotypes.tally.warnings + warnings}


def _suggest_tolerance(summary: dict[str, Any], n_individuals: int) -> str | None:
    """Blocks that end with their contig, as in RAD data, would be no longer under a tolerance."""
    breaks = summary["min_recombinations"]
    are_fragments = breaks >= _ENOUGH_BREAKS and summary["snps"] < _FEW_SNPS * breaks
    if summary["tolerance"] or not are_fragments or n_individuals < _ENOUGH_SAMPLES:
        return None
    suggestion = _USUAL_TOLERANCE if tolerance_count(_USUAL_TOLERANCE, n_individuals) else "1"
    log.info(
        "blocks average only %.1f SNPs, since one wrong call or rare recombinant ends a block; "
        "--tolerance %s lets each block set aside a few individuals",
        summary["snps"] / summary["blocks"],
        suggestion,
    )
    return suggestion


def _warn_of_budget(summary: dict[str, Any]) -> None:
    if summary["undecided"]:
        log.warning(
            "the solver's budget ran out for %s of the intervals, which have `exact` 0 and hold "
            "lower bounds; a larger --budget may settle them",
            f"{summary['undecided']:,}",
        )
    if summary["unproven_costs"]:
        log.warning(
            "the budget ran out for %s of the blocks, so fewer individuals set aside "
            "might do there; a larger --budget may settle them",
            f"{summary['unproven_costs']:,}",
        )


def _warn_of_root(summary: dict[str, Any], ref_doubt: str | None) -> None:
    if summary["root"] != "unknown" and summary["snps_without_root"]:
        log.warning(
            "at %s of %s SNPs %s is absent or neither allele, so the root is unknown there",
            f"{summary['snps_without_root']:,}",
            f"{summary['snps']:,}",
            "REF" if summary["root"] == "ref" else "INFO/AA",
        )
    if summary["root"] == "ref" and ref_doubt:
        log.warning("--root ref needs the reference allele: %s", ref_doubt)


def _warn_of_tolerance(summary: dict[str, Any], options: ScanOptions, n_individuals: int) -> None:
    if not summary["tolerance"] and not is_strict(options.tolerance):
        log.warning(
            "the tolerance %s of %s individuals is rounded down to none; --tolerance 1 allows one",
            options.tolerance,
            f"{n_individuals:,}",
        )


def _warn_of_suspects(summary: dict[str, Any]) -> None:
    """Among inbred lines, those set aside are merely those with the most heterozygous calls."""
    if (suspects := summary["suspect_samples"]) and not summary["looks_inbred"]:
        named = [f"{name} ({count:,})" for name, count in suspects.items()][:_SUSPECTS_NAMED]
        more = len(suspects) - len(named)
        log.warning(
            "set aside in far more of the %s blocks than the other samples: %s%s; check for "
            "contamination, bad calls or distant ancestry, and see --exclude-samples%s",
            f"{summary['blocks']:,}",
            ", ".join(named),
            f" and {more:,} more" if more else "",
            ", which takes the names without _1 or _2" if summary["use_phase"] else "",
        )
