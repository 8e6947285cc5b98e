"""The rules that hold for every table of a user's."""

import csv
import gzip
import io
import os
import random

import pytest

from pphscan.errors import InputError
from pphscan.io.lists import find_heading
from pphscan.io.user_table import TableKind, UserTable

KIND = TableKind(lambda cells: find_heading(cells, ["name"]) is not None, is_rectangle=True)


def table_of(tmp_path, content, kind=KIND):
    (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
    return UserTable(tmp_path / "a", kind)


def cells_of(table, *tests):
    return [row.cells for row in table.rows(tests)]


@pytest.mark.parametrize("seed", range(40))
def test_what_the_csv_module_writes_is_read_back(seed, tmp_path):
    chance = random.Random(seed)
    names = ["a", "b c", "d,e", "f;g", 'h"i', "Süd", "", "j#"]
    rows = [[str(n), chance.choice(names), "0.5"] for n in range(chance.choice([1, 9, 1100]))]
    separator = chance.choice("\t,; ")
    quoting = csv.QUOTE_ALL if separator == " " else chance.choice([csv.QUOTE_ALL, 0])
    text = io.StringIO(chance.choice(["", "My title\n\n", "## name and n\n"]))
    text.seek(0, io.SEEK_END)
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([["n", "Name", "p"], *rows])
    content = text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    table = table_of(tmp_path, chance.choice([bytes, gzip.compress])(content))
    assert (table.heading, cells_of(table)) == (["n", "Name", "p"], rows)


@pytest.mark.parametrize(
    "text",
    [
        "#name n\na 1\n# name of a remark\nb 2\n#name n\n",
        "# name n\na 1\nb 2\n",
        "# the name and its number\nname\tn\na\t1\t\nb\t2\n",
        "Name of my study\nby me\nname n\na 1\nname n\nb 2\n",
        "sep=;\nname;n;;\n a ; 1;;\n;;;\nb;2;;\n",
        "## contig\n" * 1500 + "name,n\na,1\nb,2\n",
    ],
    ids=range(6),
)
def test_titles_comments_and_repeated_headings_are_no_rows(text, tmp_path):
    table = table_of(tmp_path, text)
    assert (cells_of(table), table.n_odd_rows) == ([["a", "1"], ["b", "2"]], 0)
    assert table.column("name", "--x") == 0


def test_a_column_is_a_heading_or_a_number_that_counts_row_names(tmp_path):
    table = table_of(tmp_path, '"name" "P" "p" "2019" "x" "x"\n"1" "a \\"b\\"" 1 2 3 4 5\n')
    assert [table.column(name, "--x") for name in ("NAME", "p", "2019", "2")] == [1, 3, 4, 1]
    assert cells_of(table)[0][1] == 'a "b"'
    for name, words in (("x", "several"), ("8", "from 1 to 7"), ("0", "--x"), ("nam", "mean")):
        with pytest.raises(InputError, match=words):
            table.column(name, "--x")


def test_rows_of_another_width_are_counted(tmp_path, caplog):
    table = table_of(tmp_path, "name\tn\tp\na\t1\t\nb\t2\nc\t3\t4\t5\nd\t\t6\ne\t7\t8\n")
    assert cells_of(table, (0, "e".__ne__)) == [["a", "1"], ["d", "", "6"]]
    table.warn_of_odd_rows("mend them")
    assert "2 odd rows were skipped (line 3: it has 2 cells, not 3); mend them" in caplog.text


def test_a_pipe_can_be_held_for_a_second_reading(monkeypatch):
    monkeypatch.setattr("pphscan.io.user_table._held_pipes", {})
    reading, writing = os.pipe()
    os.write(writing, b"name n\na 1\n")
    os.close(writing)
    for is_read_again in (True, False):
        assert cells_of(UserTable(f"/dev/fd/{reading}", KIND, is_read_again)) == [["a", "1"]]
    os.close(reading)
