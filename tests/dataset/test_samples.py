"""Sample lists, as people and their programs write them."""

import os
import zipfile

import pytest

from pphscan.dataset.samples import choose_samples, find_columns
from pphscan.errors import InputError
from pphscan.formats.records import Source
from pphscan.options import Filters


def source(samples, families=None):
    return Source(list(samples), [], None, families)


NAMED = source(["s1", "s2", "s3", "s4", "s5", "#6", "Ann Lee", "a,b"])
NUMBERED = source("123456")
# Two families of three. Their IDs are also those of individuals, or their individuals' IDs repeat.
FAMILIES = source("123456", list(zip("111222", "123456")))
TRIOS = source("A_1 A_2 A_3 B_1 B_2 B_4".split(), list(zip("AAABBB", "123124")))


@pytest.fixture
def choose(tmp_path):
    def from_file(source, content, option="samples"):
        path = tmp_path / "list"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return choose_samples(source, Filters(**{option: str(path)}))

    return from_file


CLEAR = {
    "plain": (NAMED, "s2\n\n# s3\ns1\ns2", "s1 s2"),
    "excel": (NAMED, '\ufeffSample ID,group\r\n"s1",a\r\ns2 ,b\r\n,\r\n', "s1 s2"),
    "semicolons": (NAMED, "sep=;\nnr;name\n1;s1\n2;s2", "s1 s2"),
    "utf-16": (NAMED, "s1\r\ns2\r\n".encode("utf-16"), "s1 s2"),
    "one line": (NAMED, "s1, s2", "s1 s2"),
    "notes with commas": (NAMED, "s1 tall, thin\ns2 short, thin\n", "s1 s2"),
    "a hash in a name": (NAMED, "#6\n#7\n", "#6"),
    "joined files": (NAMED, "sample\ns1\nsample\ns2\n", "s1 s2"),
    "a heading decides": (NAMED, "father\tsample\ns1\ts3\ns2\ts4\n", "s3 s4"),
    "write.csv": (NUMBERED, '"","x"\n"1",5\n"2",6\n', "5 6"),
    "write.table": (NUMBERED, '"x"\n"1" 5\n"2" 6\n', "5 6"),
    "keep-file on a VCF": (NAMED, "f s1\nf s2\n", "s1 s2"),
    "a note without a title": (NUMBERED, "id\n5 case\n6 case\n", "5 6"),
    "doubled IDs": (NAMED, "s1 s1\ns2 s2\n", "s1 s2"),
    "headed keep-file on a VCF": (NUMBERED, "#FID IID\n1 3\n2 6\n", "3 6"),
    "keep-file on PLINK's VCF": (source(["A_1", "A_2", "B_1"]), "A 2\nB 1\n", "A_2 B_1"),
    "families named as samples": (FAMILIES, "1 3\n2 6\n", "3 6"),
    "one pair": (FAMILIES, "1 3\n", "3"),
    "a .fam": (TRIOS, "A 3 1 2 1 -9\nB 1 0 0 1 -9\n", "A_3 B_1"),
    "IDs that do not repeat": (TRIOS, "3\n4\nA_1\n", "A_1 A_3 B_4"),
}


@pytest.mark.parametrize("case", CLEAR)
def test_a_clear_list_is_read_without_a_word(case, choose, caplog):
    source, content, expected = CLEAR[case]
    assert choose(source, content) == expected.split()
    others = [name for name in source.samples if name not in expected.split()]
    assert choose(source, content, "exclude_samples") == others
    assert not caplog.text


DOUBTFUL = {
    "several to a line": (NAMED, "s1,s2\ns3,s4\ns5", "s1 s2 s3 s4 s5", "all its columns"),
    "two to a line": (NAMED, "s1 s2\ns3 s4\n", "s1 s2 s3 s4", "all its columns"),
    "numbers in pairs": (NUMBERED, "1 3\n2 6\n", "3 6", "from column 2, so '1', '2'"),
    "numbers with a sex": (NUMBERED, "4 1\n5 1\n6 2\n", "4 5 6", "from column 1"),
    "a title": (NAMED, "My cohort,\n,\nsample,note\ns1,a;b\ns2,c\n", "s1 s2", "line 1 was skipped"),
    "an empty cell": (NAMED, "id,age\ns1,3\n,4\n", "s1", "line 3 was skipped"),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_doubtful_list_says_how_it_was_read(case, choose, caplog):
    source, content, expected, words = DOUBTFUL[case]
    assert choose(source, content) == expected.split()
    [warning] = caplog.messages
    assert words in warning


BAD = {
    "a slip": (NAMED, "s1\nS2\n", "unknown sample 'S2' of .*list; did you mean 's2'"),
    "a slip among several": (NAMED, "s1,s2\ns3,s44\n", "unknown sample 's44'"),
    "a slip first": (NAMED, "s11\ns2\n", "unknown sample 's11'"),
    "an ID of two families": (TRIOS, "1\n", "did you mean 'A_1'"),
    "lost zeros": (source(["007", "17"]), "7\n", "did you mean '007'"),
    "a broken formula": (NAMED, "s1\n#N/A\n", "unknown sample '#N/A'"),
    "nothing": (NAMED, "# none\n", "empty"),
    "rich text": (NAMED, "{\\rtf1 s1}", "plain text"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_list_is_refused(case, choose):
    source, content, words = BAD[case]
    with pytest.raises(InputError, match=words):
        choose(source, content)


def test_a_file_that_holds_its_own_name_is_not_said_to_be_absent(choose, tmp_path):
    with pytest.raises(InputError, match=r"of \S*list; "):
        choose(NAMED, f"{tmp_path / 'list'}\n")


def test_a_workbook_is_refused_with_the_way_out(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(InputError, match=r"a\.xlsx: this is a workbook.*CSV"):
        choose_samples(NAMED, Filters(samples=str(tmp_path / "a.xlsx")))


def test_names_with_spaces_and_commas_stay_whole(choose):
    assert choose(NAMED, "Ann Lee\na,b\n") == ["Ann Lee", "a,b"]
    assert choose(NAMED, '"Ann Lee" x\n"a,b" y\n') == ["Ann Lee", "a,b"]
    assert choose_samples(NAMED, Filters(samples="Ann Lee, s1")) == ["s1", "Ann Lee"]
    assert choose_samples(NAMED, Filters(samples="a,b")) == ["a,b"]
    assert choose_samples(NAMED, Filters(samples="s2 s1\ns3")) == ["s1", "s2", "s3"]


def test_a_list_may_come_through_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, b"s2\ns3\n")
    os.close(writing)
    assert choose_samples(NAMED, Filters(samples=f"/dev/fd/{reading}")) == ["s2", "s3"]
    os.close(reading)


def test_exclusion_comes_after_choice():
    assert choose_samples(NUMBERED, Filters(samples="1,2,3", exclude_samples=["2", "6"])) == [
        "1",
        "3",
    ]
    with pytest.raises(InputError, match="leaves no sample"):
        choose_samples(NUMBERED, Filters(samples="1", exclude_samples="1"))
    with pytest.raises(InputError, match="unknown sample '7'"):
        choose_samples(NUMBERED, Filters(exclude_samples="7"))


def test_a_file_that_excludes_nobody_is_warned_of(choose, caplog):
    assert choose(NUMBERED, "sample\n", "exclude_samples") == NUMBERED.samples
    assert "names no sample" in caplog.text


def test_a_repeated_name_matters_only_if_it_is_chosen():
    namesakes = source("abca")
    for filters in (Filters(samples="b,c"), Filters(exclude_samples="a")):
        assert find_columns(choose_samples(namesakes, filters), namesakes, filters).tolist() == [
            1,
            2,
        ]
    with pytest.raises(InputError, match="'a' is a duplicate"):
        choose_samples(namesakes, Filters())
    with pytest.raises(InputError, match="'a' is a duplicate"):
        find_columns(["a", "b"], namesakes, Filters(samples="a,b"))


def test_a_later_file_has_the_same_samples_but_for_the_excluded():
    filters = Filters(exclude_samples="c")
    assert find_columns(["a", "b"], source("cba"), filters).tolist() == [2, 1]
    assert find_columns(["a", "b"], source("ba"), filters).tolist() == [1, 0]
    for other, odd in (("abd", "d"), ("ac", "b")):
        with pytest.raises(InputError, match=f"'{odd}' for one"):
            find_columns(["a", "b"], source(other), filters)


def test_a_namesake_in_another_family_is_passed_over(choose, caplog):
    assert choose(FAMILIES, "1 2\n2 4\n9 3\n") == ["2", "4"]
    assert "'9 3' are passed over" in caplog.text
    with pytest.raises(InputError, match="unknown sample '9 7'"):
        choose(FAMILIES, "1 2\n2 4\n9 7\n")
