"""Targets on fixed costs and on phasing, beside an earlier release that is installed elsewhere."""

from collections.abc import Iterator
from pathlib import Path

from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.process_targets import PHASE_FLAGS, Target
from pphscan.benchmark.stopwatch import CORES, PPHSCAN, Command, measure, race, run


def release_targets(inputs: Inputs, out: Path, release: Path) -> Iterator[Target]:
    """`release` is the `pphscan` command of release 0.2.0."""
    programs: list[Command] = [PPHSCAN, [release]]
    small, vcf = inputs.small(), inputs.chromosome()
    ours, theirs = race(out, *(run(small, out, program=program) for program in programs))
    yield "`run` on 103 SNPs / release", ours.seconds / theirs.seconds, 2
    phasing = (run(vcf, out, *PHASE_FLAGS, program=program) for program in programs)
    ours, theirs = race(out, *phasing, rounds=1)
    yield "`run --phase --haplotypes` on 10 Mb / release", ours.seconds / theirs.seconds, 0.6
    demo: Command = ["run", "--demo", "--out", out, "--cores", CORES]
    ours, theirs = (
        measure(out, [*program, *demo], PPHSCAN_CACHE=str(out / "empty cache"))
        for program in programs
    )
    yield "a first demo, compiling included, seconds", ours.seconds, None
    yield "that first demo / release", ours.seconds / theirs.seconds, 1
