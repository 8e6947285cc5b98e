"""Targets on `longest_intervals`: one long window, and a chromosome with missing calls."""

from collections.abc import Iterator

import numpy as np

from pphscan.benchmark.corner_targets import as_genotypes, scan_seconds, simulated_haplotypes
from pphscan.benchmark.process_targets import Target
from pphscan.options import Simulation
from pphscan.studies.simulate import add_errors_and_missing_calls


def interval_targets() -> Iterator[Target]:
    """Each measure's name, its ratio of two times, and its limit if it has one."""
    one_tree = simulated_haplotypes(Simulation(1000, length=12_000_000, recombination_rate=0))
    short, long = (scan_seconds(as_genotypes(one_tree[:, :n]), rounds=15) for n in (2000, 20_000))
    yield "one interval, complete calls: 20,000 SNPs / 2,000", long / short, 15
    complete = as_genotypes(simulated_haplotypes(Simulation(2504, length=7_000_000))[:, :30_000])
    usual = scan_seconds(complete, rounds=7)
    for rate, limit in ((0.01, 30), (0.05, None), (0.2, None)):
        incomplete = complete.copy()
        add_errors_and_missing_calls(incomplete, 0, rate, np.random.default_rng(1))
        ratio = scan_seconds(incomplete, rounds=3) / usual
        yield f"{rate:.0%} of calls missing / none", ratio, limit
