"""Numbers, options and flags, as people and programs type them."""

import argparse
import pydoc
from dataclasses import fields
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pphscan
from pphscan import options
from pphscan.cli import flags
from pphscan.cli.main import main
from pphscan.cli.parser import CommandParser, spelled_out
from pphscan.errors import InputError
from pphscan.options import RUN_OPTIONS, SCAN_OPTIONS, Filters, ScanOptions, Study
from pphscan.quantities import base_pairs, share, whole_number

checked_settings = partial(options.checked_settings, allowed=SCAN_OPTIONS)

POSITIONS = {
    250_000: ["250000", "250,000", "250.000", "250 000", "250'000", "250_000", "2.5e5", "250kb"],
    300_000: ["3e+05", "3E5", "300000.0", "300K", "0.3 Mb", "0,3Mb", "300000bp", 3e5],
    1_500_000: ["1.5Mb", "1.500Mb", "1,500kb", "1.500.000", "1,500,000.00", "1,5E+06"],
    10: ["010", "+10", "10.0", np.int8(10), np.float32(10)],
    2**53 + 1: ["9007199254740993"],
}


@pytest.mark.parametrize("value", POSITIONS)
def test_every_spelling_of_a_position(value):
    assert [base_pairs(text) for text in POSITIONS[value]] == [value] * len(POSITIONS[value])


@pytest.mark.parametrize(
    "given", ["", "kb", "1.5", "1,5", "-1", "nan", "inf", "1e999", "5%", "1.2345kb", 1.234, True]
)
def test_what_is_no_position(given):
    with pytest.raises(InputError):
        base_pairs(given)


def test_shares_and_counts_keep_to_their_range():
    assert [share(text) for text in ("7%", "7 %", ".07", "0,07", "7e-2")] == [0.07] * 5
    assert [share("0.050"), share("0,050"), share("1.000"), share("50%", 0.5)] == [
        0.05,
        0.05,
        1,
        0.5,
    ]
    assert (whole_number("1", lowest=1), whole_number(2**31 - 1)) == (1, 2**31 - 1)
    for refused in (lambda: share("51%", 0.5), lambda: whole_number(0, 1), lambda: share("-1%")):
        with pytest.raises(InputError):
            refused()


def test_every_option_of_a_scan_has_a_check_that_keeps_its_default():
    defaults = {field.name: field.default for field in fields(Filters) + fields(ScanOptions)}
    assert checked_settings(defaults) == {k: v for k, v in defaults.items() if v is not None}


def test_python_values_become_plain_ones(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "r.bed").touch()
    given = {
        "samples": pd.Series([7, 8]),
        "exclude_samples": np.array(["~a"]),
        "region": (Path("~/r.bed"), "~/r.bed", np.int64(22)),
        "min_maf": np.float32(0.05),
        "min_dp": 10.0,
        "pass_only": np.False_,
        "root": "REF",
        "tolerance": np.int64(3),
    }
    plain = {
        "samples": ["7", "8"],
        "exclude_samples": ["~a"],
        "region": [str(tmp_path / "r.bed")] * 2 + ["22"],
        "min_maf": 0.05,
        "min_dp": 10,
        "pass_only": False,
        "root": "ref",
        "tolerance": 3,
    }
    assert repr(checked_settings(given)) == repr(plain)


def test_a_tolerance_keeps_its_kind():
    given = ["3", "3.0", "2 %", "0.02", 0, "0%"]
    checked = [checked_settings({"tolerance": value})["tolerance"] for value in given]
    assert repr(checked) == repr([3, 3, "2%", 0.02, 0, "0%"])


BAD = {
    "min_maf": ("5", "'5' is not a share from 0 to 0.5"),
    "max_missing": ("-5%", "'-5%' is not a share"),
    "min_dp": ("1.5", "'1.5' is not a whole number"),
    "budget": ("1e10", "out of range"),
    "hets": ("drop", "give keep or missing"),
    "tolerance": ("-1", "negative"),
    "samples": ("", "not a name"),
}


@pytest.mark.parametrize("key", BAD)
def test_a_flag_and_a_keyword_get_the_same_message(key, tmp_path, capsys):
    value, words = BAD[key]
    with pytest.raises(InputError, match=words) as raised:
        checked_settings({key: value})
    flag = "--" + key.replace("_", "-")
    assert main(["scan", __file__, flag, value, "--out", str(tmp_path)]) == 2
    assert capsys.readouterr().err == f"pphscan: error: {raised.value}\n"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"minmaf": 0.1}, "did you mean 'min_maf'"),
        ({"samples": Path("absent.txt")}, "absent.txt: no such file"),
        ({"samples": []}, "empty"),
        ({"samples": [1.5]}, "not a name"),
        ({"use_phase": "maybe"}, "neither true nor false"),
        ({"min_maf": [0.1]}, "not a share"),
    ],
)
def test_bad_keywords(given, words):
    with pytest.raises(InputError, match=words):
        checked_settings(given)


def test_a_dot_that_may_be_a_decimal_point_is_warned_of(caplog):
    assert checked_settings({"max_missing": "1.000"}) == {"max_missing": 1}
    assert not caplog.text
    assert checked_settings({"budget": "250.000"}) == {"budget": 250_000}
    assert "250.000 is read as 250000" in caplog.text


def parse(*words):
    parser = CommandParser()
    parser.add_argument("--out", type=Path)
    flags.add_flags(parser, Filters, ScanOptions, Study)
    return parser.parse_args(words)


def test_the_flags_of_a_study():
    words = "--partition gabriel --partition four-gamete-em,gabriel --chunk-bp 5Mb --haplotypes"
    more = "--compare a/x.bed --compare b/y.bed --group-size Smallest --no-pass-only"
    assert flags.given_settings(parse(*words.split(), *more.split()), RUN_OPTIONS) == {
        "pass_only": False,
        "chunk_bp": 5_000_000,
        "haplotypes": True,
        "partitions": ["gabriel", "four_gamete_em"],
        "compare": {"x.bed": "a/x.bed", "y.bed": "b/y.bed"},
        "group_size": "smallest",
    }


def test_a_flag_that_loses_a_value_says_so(caplog):
    parse("--region", "1", "--region", "2", "--min-dp", "3", "--min-dp", "3")
    assert not caplog.text
    assert parse("--samples", "a", "--samples", "b").samples == "b"
    assert "--samples was given more than once" in caplog.text


def test_a_home_folder_that_the_shell_left(monkeypatch):
    monkeypatch.setenv("HOME", "/home/someone")
    assert parse("--out=~/results").out == Path("/home/someone/results")


def test_newer_flags_take_no_abbreviation_away():
    assert spelled_out(["run", "--pa", "--ha=x", "--par", "--", "--pa"]) == (
        ["run", "--pass-only", "--half-calls=x", "--partition", "--", "--pa"]
    )
    assert spelled_out(["scan", "-", "--s", "a", "--m"]) == ["scan", "-", "--samples", "a", "--m"]


@pytest.mark.parametrize(
    ("words", "flag"),
    [("run --t", "--tolerance"), ("scan --max", "--max-missing"), ("plot --gw", "--gwas")],
)
def test_the_abbreviations_of_release_0_2(words, flag):
    assert spelled_out(words.split())[1] == flag


def test_help_shows_every_keyword_of_scan_file():
    shown = pydoc.render_doc(pphscan.scan_file)
    assert "min_maf=0: skip SNPs whose minor allele" in shown
    assert [key for key in [*SCAN_OPTIONS, "threads", "path"] if f"  {key}" not in shown] == []


def test_a_count_that_is_no_dataset_option():
    assert flags.at_least(1)("1e1") == 10
    with pytest.raises(argparse.ArgumentTypeError):
        flags.at_least(1)("0")
