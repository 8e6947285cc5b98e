"""Names in the result tables, as pandas and R read them back; and reading text."""

import csv
import gzip
import shutil
import subprocess

import pandas as pd
import pytest

from pphscan.io.tables import read_table, table_rows, warn_of_formulas, write_table
from pphscan.io.text import read_text, text_lines

NAMES = ['"open', "rs1", 'a"b', 'shut"', '"both"', "it's", "#1", "a b", 'a\\"b', "007", "a,b"]


def table_of(path, names):
    write_table(path, ({"sample": name, "n": 1} for name in names))
    return path


def test_pandas_reads_names_back_whole(tmp_path):
    path = table_of(tmp_path / "a.tsv", NAMES)
    assert pd.read_csv(path, sep="\t")["sample"].tolist() == NAMES
    assert "\nit's\t1\n#1\t1\na b\t1\n" in path.read_text()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_names_back_whole(tmp_path):
    table_of(tmp_path / "a.tsv", NAMES)
    command = ["Rscript", "-e", 'writeLines(read.delim("a.tsv")$sample)']
    done = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert done.stdout.splitlines() == NAMES


@pytest.mark.parametrize("names", [[*NAMES, "NA", "A" * 200_000], ["007", "1e5"]])
def test_our_own_readers_keep_names_as_text(names, tmp_path):
    path = table_of(tmp_path / "a.tsv", names)
    assert read_table(path)["sample"].tolist() == names
    assert [row["sample"] for row in table_rows(path)] == names


def test_reading_leaves_the_csv_modules_limit_as_it_was(tmp_path):
    limit = csv.field_size_limit()
    path = table_of(tmp_path / "a.tsv", ["a", "A" * (limit + 1)])
    assert [csv.field_size_limit() for _ in table_rows(path)] == [limit, limit]
    assert csv.field_size_limit() == limit < 2**31 - 1


@pytest.mark.parametrize(
    ("samples", "contigs", "ids", "name"),
    [
        (["a-b", "-9", "-"], ["1"], b"rs1\n.\n1-5\n", None),
        (["a", "=1+1", "@b"], ["-c"], b"", "=1+1"),
        (["a"], ["+c"], b"", "+c"),
        (["a"], ["1"], b"-rs1\n", "-rs1"),
        (["a"], ["1"], b"rs1\n@x\n", "@x"),
    ],
)
def test_one_warning_of_formulas(samples, contigs, ids, name, caplog):
    warn_of_formulas(samples, contigs, ids)
    assert [repr(name) in message for message in caplog.messages] == ([True] if name else [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_streamed_lines_are_those_of_the_whole_text(encoding, end, tmp_path):
    lines = [f"é{number}" for number in range(20_000)]
    content = end.join(lines).encode(encoding)
    for stored in (content, gzip.compress(content, 1)):
        (tmp_path / "a").write_bytes(stored)
        assert list(text_lines(tmp_path / "a")) == read_text(tmp_path / "a").split("\n") == lines


@pytest.mark.parametrize("before", [0, 3_000_000])
def test_windows_1252_is_read_wherever_it_first_shows(before, tmp_path, caplog):
    lines = ["a" * before, "Süd €", "José"]
    (tmp_path / "a").write_bytes("\n".join(lines).encode("cp1252"))
    assert list(text_lines(tmp_path / "a")) == lines
    assert ["Windows-1252" in message for message in caplog.messages] == [True]
    assert read_text(tmp_path / "a").split("\n") == lines
