import json
import subprocess
import sys

import pytest

from definition import as_pairs, solutions
from examples import parse
from pphscan.cli.main import main


@pytest.fixture
def solve(tmp_path, capsys):
    def solve(rows, *flags, status=0):
        (tmp_path / "m.txt").write_text(rows.replace(" ", "\n"))
        assert main(["solve", str(tmp_path / "m.txt"), *flags]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return solve


def test_json_lists_every_solution(solve):
    answer = json.loads(solve("2222", "--json", "--all"))
    assert (answer["solvable"], answer["count"]) == (True, 8)
    assert sorted(map(as_pairs, answer["solutions"])) == sorted(solutions(parse("2222")))


def test_an_unsolvable_matrix_is_an_answer(solve):
    answer = json.loads(solve("000 011 001 010", "--json"))
    assert (answer["solvable"], answer["count"]) == (False, 0)
    assert answer["obstruction"]["columns"] == [1, 2]
    assert "(root)" in solve("11 01 10", "--root", "zero")


def test_the_leaf_limit_is_blamed_only_when_it_is_the_cause(solve):
    assert "leaf limit" in solve("100 010 001", "--max-leaves", "2")
    assert "leaf limit" not in solve("00 01 10 11", "--max-leaves", "2")


def test_a_huge_count_prints(solve):
    digits = json.loads(solve("2" * 15001, "--json"), parse_int=str)["count"]
    assert (len(digits), int(digits[-9:])) == (4516, pow(2, 15000, 10**9))


def test_bad_requests_get_one_message(solve):
    assert "each of the 2 SNPs" in solve("02 20", "--root", "010", status=1)
    assert "m.txt" in solve("0? 20", "--method", "gpph", status=1)


def test_a_closed_pipe_ends_the_listing_quietly():
    command = [sys.executable, "-m", "pphscan", "solve", "-", "--all"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        process.stdin.write(b"2" * 60)
        process.stdin.close()
        assert process.stdout.readline().startswith(b"Solvable")
        process.stdout.close()
        assert process.wait(timeout=60) == 0
        assert b"Error" not in process.stderr.read()


def test_a_tolerance_names_who_is_set_aside(solve):
    rows = "a,00 b,00 c,01 d,01 e,11 f,10 g,10"
    assert "Set aside: e\n" in solve(rows, "--tolerance", "1")
    answer = json.loads(solve(rows, "--tolerance", "30%", "--json"))
    assert (answer["tolerance"], answer["set_aside"], answer["count"]) == (2, ["e"], 1)
    assert answer["haplotypes"][8:10] == [[-1, -1], [-1, -1]]
    assert "even with 1 set aside" in solve(f"{rows} h,11", "--tolerance", "1")
    assert "not below the number of samples" in solve(rows, "--tolerance", "7", status=1)
