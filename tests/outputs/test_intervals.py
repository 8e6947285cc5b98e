"""The rows of `intervals.tsv.gz`, against a line of plain formatting."""

import gzip
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from files import load, mosaic, vcf_text, write
from in_process import do, started
from pphscan.formats.records import SITE, set_ids
from pphscan.io.bgzf import compress, in_whole_blocks
from pphscan.io.tables import table_line
from pphscan.outputs import intervals as writer
from pphscan.scan.intervals import Intervals

CONTIGS = ["1", 'a"b', "é c"]
SNPS = st.tuples(
    st.integers(0, 2),
    st.integers(0, 2**63 - 1) | st.sampled_from([0, 9, 10, 99, 100]),
    st.text('rs1;"é', min_size=1, max_size=30),
    st.integers(1, 12),
    st.booleans(),
)


@pytest.fixture(scope="module")
def any_genotypes(tmp_path_factory):
    return load(write(tmp_path_factory.mktemp("vcf") / "a.vcf", vcf_text(mosaic(1))))


@given(st.lists(SNPS, min_size=1, max_size=12), st.integers(0, 11))
def test_each_row_holds_its_snp_and_its_interval(any_genotypes, snps, first):
    contigs, positions, ids, lengths, exact = zip(*snps)
    lengths = np.minimum(lengths, np.arange(len(snps), 0, -1))
    sites = np.zeros(len(snps), dtype=SITE)
    sites["contig"], sites["position"] = contigs, positions
    genotypes = replace(any_genotypes, contigs=CONTIGS, sites=sites, ids=set_ids(sites, ids))
    intervals = Intervals(lengths[first:], np.array(exact)[first:])
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(writer, "_ROWS_AT_ONCE", 5)
        text = b"".join(writer.interval_rows(genotypes, intervals, first))
    ends = [positions[snp + length - 1] for snp, length in enumerate(lengths)]
    rows = zip([CONTIGS[at] for at in contigs], positions, ids, ends, lengths, map(int, exact))
    assert text.decode() == "".join(list(map(table_line, rows))[first:])


def test_a_lower_bound_is_raised_to_the_end_of_an_interval_in_an_earlier_chunk(
    tmp_path, monkeypatch
):
    def scan_dataset(genotypes, options, snps, threads):
        is_first = np.array(snps) == 0
        return Intervals(np.where(is_first, len(genotypes.sites), 1), is_first)

    monkeypatch.setattr("pphscan.jobs.scan.scan_dataset", scan_dataset)
    vcf = write(tmp_path / "a.vcf", vcf_text(mosaic(1)))
    rules = []
    with started({"d": {"input": str(vcf), "chunk_bp": 3000}}, tmp_path / "out") as jobs:
        for job in jobs:
            assert do(job)
            rules.append(job.rule)
            if job.rule == "intervals":
                break
    _, *lines = gzip.decompress((job.output / "intervals.tsv.gz").read_bytes()).splitlines()
    assert rules.count("scan") > 1
    assert [int(line.split()[4]) for line in lines] == list(range(len(lines), 0, -1))


@given(st.lists(st.integers(0, 200_000), max_size=4))
def test_the_compressed_bytes_do_not_depend_on_the_chunks(cuts):
    text = bytes(range(250)) * 800
    texts = [text[start:stop] for start, stop in pairwise([0, *sorted(cuts), len(text)])]
    assert b"".join(map(compress, in_whole_blocks(texts))) == compress(text)
