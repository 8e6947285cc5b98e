"""Whole runs, real figures included, on inputs at the ends of what is allowed."""

import pytest

from files import mosaic, rows_of, vcf_text, write
from in_process import run


@pytest.mark.parametrize(
    "positions", [range(10**18 - 60, 10**18 - 10), [*range(1, 50), 10**18 - 1]]
)
def test_positions_of_18_digits(positions, tmp_path):
    lines = vcf_text(mosaic(1, n_individuals=8, n_snps=50, trees=4)).splitlines(keepends=True)
    records = [line.split("\t") for line in lines[-50:]]
    moved = ["\t".join([cells[0], str(at), *cells[2:]]) for cells, at in zip(records, positions)]
    vcf = write(tmp_path / "a.vcf", "".join(lines[:-50] + moved))
    everything = dict.fromkeys(["phase", "haplotypes", "recombination", "ld_decay"], True)
    run({"d": {"input": str(vcf), **everything}}, tmp_path / "out")
    assert int(rows_of(tmp_path / "out/d/blocks.tsv")[-1]["last_pos"]) == positions[-1]
    assert (tmp_path / "out/d/figures/overview.png").exists()
