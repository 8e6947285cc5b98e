"""Sweeps: one dataset scanned at every combination of some parameters, in seeded replicates."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from pphscan.blocks.findings import find_blocks
from pphscan.blocks.partition import breakpoints_of, min_recombinations
from pphscan.blocks.recombination import estimate_recombination
from pphscan.dataset.ingest import ingest_source
from pphscan.dataset.merge import merge
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError
from pphscan.formats.records import Source
from pphscan.formats.trees import open_trees
from pphscan.options import Filters, ScanOptions, Simulation, Study
from pphscan.outputs.rho_track import checked_rho
from pphscan.scan.dataset import scan_dataset
from pphscan.studies.classical import find_candidates
from pphscan.studies.compare import TableRow, compare
from pphscan.studies.partitions import own_partitions
from pphscan.studies.rho_score import score_rho
from pphscan.studies.simulate import simulate_trees, with_errors_and_missing_calls
from pphscan.studies.truth import Truth

# Cases that differ only in their calls or filters come one after another, and share their trees.
_trees = lru_cache(maxsize=1)(simulate_trees)
_NO_ERRORS, _USUAL_FILTERS = Simulation(), Filters()


def sweep_rows(
    cases: list[dict[str, Any]], settings: dict[str, Any], stored: Genotypes | None, scratch: Path
) -> Iterator[TableRow]:
    """The rows of `sweep.tsv`: each case's parameters, followed by its results.

    `settings` holds what the cases have in common. `stored` is the matrix of a dataset that was
    read from files; without it, each case is simulated. `scratch` is a folder for passing files.
    """
    study = Study.of(settings)
    for case in cases:
        varied = settings | case
        simulation, options = Simulation.of(varied), ScanOptions.of(varied)
        if stored is None:
            trees = _trees(replace(simulation, missing_rate=0.0, error_rate=0.0, replicates=1))
            source, filters = open_trees(trees), Filters.of(varied)
        else:
            source, filters = stored.source(), _subset(stored, case, Filters.of(varied))
        with ingested(source, simulation, filters, scratch) as genotypes:
            if stored is not None:
                genotypes = genotypes.with_phase_limits_of(stored)
            truth = Truth(trees, genotypes, options.root) if stored is None else None
            yield case | _measure(genotypes, options, truth, study, simulation)


@contextmanager
def ingested(
    source: Source,
    simulation: Simulation = _NO_ERRORS,
    filters: Filters = _USUAL_FILTERS,
    scratch: Path | None = None,
) -> Iterator[Genotypes]:
    """A source's genotypes with the simulation's errors and missing calls, within a `with`."""
    with TemporaryDirectory(prefix=".case-", dir=scratch) as part:
        ingest_source(with_errors_and_missing_calls(source, simulation), filters, Path(part))
        yield merge([Path(part)], filters, "a case of the sweep")


def _subset(stored: Genotypes, case: dict[str, Any], filters: Filters) -> Filters:
    """The filters that still apply to a stored matrix, and a random draw of its samples."""
    size = case.get("individuals", len(stored.samples))
    if size > len(stored.samples):
        raise InputError(
            f"the sweep asks for {size} individuals of only {len(stored.samples)}; ask for fewer"
        )
    drawn = np.random.default_rng(case["seed"]).permutation(len(stored.samples))[:size]
    return Filters(
        samples=[stored.samples[index] for index in drawn],
        min_maf=filters.min_maf,
        max_missing=filters.max_missing,
        use_phase=stored.is_phased,
    )


def _measure(
    genotypes: Genotypes, options: ScanOptions, truth: Truth | None, study: Study, case: Simulation
) -> TableRow:
    """The results of one case, with the number of blocks in each of the study's partitions."""
    classical, intervals = study.partitions, scan_dataset(genotypes, options)
    findings, rho = find_blocks(genotypes, intervals, options), None
    if study.recombination:
        rho = checked_rho(estimate_recombination(genotypes), genotypes, options.max_gap)
    candidates = {
        name: find_candidates(
            genotypes, name, gabriel_span=study.gabriel_span, max_gap=options.max_gap
        )
        for name in classical
    }
    partitions = own_partitions(genotypes, findings, options, truth, candidates)
    [pph] = compare(genotypes, findings, {"pph": partitions.pop("pph")}, rho=rho)
    counts = {f"{name}_blocks": len(blocks.firsts) for name, blocks in partitions.items()}
    classical_counts = {f"{name}_blocks": counts.pop(f"{name}_blocks") for name in classical}
    row = {
        "snps": len(genotypes.sites),
        "mean_interval": float(intervals.lengths.mean()) if len(genotypes.sites) else None,
        "undecided": int(np.count_nonzero(~intervals.exact)),
        "blocks": pph["blocks"],
        "mean_block_snps": pph["mean_snps"],
        "median_block_bp": pph["median_bp"],
        **counts,
        "min_recombinations": min_recombinations(
            breakpoints_of(genotypes, intervals, options.max_gap)
        ),
        **(truth.score(findings, budget=options.budget) if truth else {}),
        "set_aside": int(findings.partition.costs.sum()),
        "tolerance_count": findings.tolerance,
        **classical_counts,
    }
    if rho is not None:
        row["rho_at_boundaries"] = pph["rho_at_boundaries"]
        row |= score_rho(rho, truth, case) if truth else {}
    return row
