"""Files of groups, the draw of equal numbers, and the datasets that groups become."""

from collections import Counter

import pytest

from pphscan.config import check_config, check_files, datasets
from pphscan.config.files import dataset_files
from pphscan.dataset.groups import draw_groups, read_groups
from pphscan.errors import InputError
from pphscan.formats.records import Source

NAMED = Source(list("abcd"), [], None)
FAMILIES = Source(list("1234"), [], None, list(zip("2211", "1234")))


def read(tmp_path, text, source=NAMED, chosen=None, column=None):
    (tmp_path / "groups").write_text(text, encoding="utf-8")
    return read_groups(str(tmp_path / "groups"), source, chosen or source.samples, column)


CLEAR = {
    "plain": "c N\nb S\na N\nd S\n",
    "1000 Genomes": "sample\tpop\tsuper_pop\tgender\t\t\n"
    + "a\tN\tE\tmale\nb\tS\tE\tmale\nc\tN\tE\tmale\nd\tS\tE\tmale\n",
    "sample sheet": "Sex,Population code,Sample name\nf,N,a\nf,S,b\nm,N,c\nm,S,d\n",
    "samples as row names": '"","sex","pop"\n"a",1,"N"\n"b",1,"S"\n"c",2,"N"\n"d",2,"S"\n',
    "a named vector": '"","x"\n"a","N"\n"b","S"\n"c","N"\n"d","S"\n',
    "untitled row names": '"sex" "pop"\n"a" 1 "N"\n"b" 1 "S"\n"c" 2 "N"\n"d" 2 "S"\n',
    "group first": "N;a\nS;b\nN;c\nS;d\n",
    "clusters on a VCF": "a a N\nb b S\nc c N\nd d S\n",
    "EIGENSTRAT": "   a M   N\n   b F   S\n   c U   N\n   d M   S\n",
    ".psam": "#FID\tIID\tPAT\tMAT\tSEX\tsite\n"
    + "".join(f"f\t{name}\t0\t0\t1\t{site}\n" for name, site in zip("abcd", "NSNS")),
    "an unknown sex": "a M N\nb F S\nc ? N\nd 0 S\n",
    "parents and sex in other words": "Family,Sample,Father ID,Mother ID,Reported sex,site\n"
    + "".join(f"f,{name},0,0,1,{site}\n" for name, site in zip("abcd", "NSNS")),
    "sex before the samples": "N m a\nS f b\nN f c\nS m d\n",
    "write.table": '"id" "group"\n"1" "a" "N"\n"2" "b" "S"\n"3" "c" "N"\n"4" "d" "S"\n',
}


@pytest.mark.parametrize("case", CLEAR)
def test_a_clear_file_is_read_without_a_warning(case, tmp_path, caplog):
    assert read(tmp_path, CLEAR[case]) == {"N": ["a", "c"], "S": ["b", "d"]}
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_plinks_clusters_go_by_family_and_individual(tmp_path):
    text = "2 1 01\n2 2 1\n1 3 01\n1 4 1\n"
    assert read(tmp_path, text, FAMILIES) == {"01": ["1", "3"], "1": ["2", "4"]}


def test_names_that_look_alike_are_the_same(tmp_path):
    source = Source(["Jos\xe9", "Zoe\u0308"], [], None)
    text = "Jose\u0301,S\xfcd\xa0Ost\nZo\xeb,Su\u0308d Ost\n"
    assert read(tmp_path, text, source) == {"S\xfcd Ost": source.samples}


def test_a_lone_quote_is_part_of_a_name(tmp_path):
    source = Source(['"a', "b"], [], None)
    assert read(tmp_path, '"a\tNorth Sea\nb\tNorth Sea\n', source) == {"North Sea": ['"a', "b"]}


BOTH = {"N": "ac", "S": "bd"}
DOUBTFUL = {
    "a N\nb S\nc N\nd S\nz W\nz N\n": (BOTH, "unknown samples are passed over: 'z'"),
    "a N\nb S\nc N\ny S\nz S\n": ({"N": "ac", "S": "b"}, "only in the whole dataset: 'd'"),
    "a,N\nb,\nc,N\n": ({"N": "ac"}, "in no group count only in the whole dataset: 'b', 'd'"),
    "a N\nb S\nc N\nd S\na S\n": ({"N": "ac", "S": "abd"}, "in several groups count in each: 'a'"),
    "a N x\nb S x\nc N x\nd S x\n": (BOTH, "from column 2 of 3"),
    "plant site\na N\nb S\nc N\nd S\n": (BOTH, "line 1 ('plant site') was skipped"),
    "id pop\na N\nb S x\nc N\nd S y\n": (BOTH, "more cells than the heading"),
    "a NA\nb S\nc NA\nd S\n": ({"NA": "ac", "S": "bd"}, "leave the cell empty: 'NA'"),
    "a N\nb N\nc N\nd S\n": ({"N": "abc", "S": "d"}, "groups of one sample"),
}


@pytest.mark.parametrize("text", DOUBTFUL)
def test_an_odd_file_is_warned_of(text, tmp_path, caplog):
    expected, words = DOUBTFUL[text]
    assert read(tmp_path, text) == {group: list(names) for group, names in expected.items()}
    assert words in caplog.text


def test_a_group_that_the_choice_of_samples_empties_is_left_out(tmp_path, caplog):
    assert read(tmp_path, CLEAR["plain"], chosen=["b", "d"]) == {"S": ["b", "d"]}
    assert "are left out: 'N'" in caplog.text


BAD = {
    "a N\nB S\nc N\nd S\n": "unknown sample 'B' on line 2.*did you mean 'b'",
    "A N\nb S\nc N\nd S\n": "unknown sample 'A' on line 1",
    "a\nb\n": "no groups",
    "f a 0 0 1 -9\nf b 0 0 2 -9\n": "like a .fam file.*--group-column",
    "f a 0 0 1\nf b 0 0 2\n": "like a .fam file",
    "#IID\tSEX\na\t1\nb\t2\n": "column 2 tells of the samples' sex.*--group-column",
    "#FID IID SEX PHENO1\nf a 1 2\nf b 2 1\n": "column 3 tells of.*--group-column",
    "id sex site soil\na 1 N wet\nb 2 S dry\n": "column 2 tells of.*--group-column",
    "y N\nz S\n": "none of the input's samples",
    "": "none of the input's samples",
}


@pytest.mark.parametrize("text", BAD)
def test_a_bad_file_is_refused(text, tmp_path):
    with pytest.raises(InputError, match=f"groups: .*{BAD[text]}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("plant pop Home-site\na x N\nb x S\nc x N\nd x S\n", "home site"),
        ("plant,year,site\na,1,N\nb,1,S\nc,2,N\nd,2,S\n", "site"),
        ("N a 0 0 1 -9\nS b 0 0 1 -9\nN c 0 0 2 -9\nS d 0 0 2 -9\n", "1"),
        ('"id" "u" "v"\n"1" "a" 0 "N"\n"2" "b" 0 "S"\n"3" "c" 0 "N"\n"4" "d" 0 "S"\n', "4"),
    ],
)
def test_the_user_may_name_the_column(text, column, tmp_path, caplog):
    assert read(tmp_path, text, column=column) == {"N": ["a", "c"], "S": ["b", "d"]}
    assert not caplog.text


@pytest.mark.parametrize(
    ("column", "words"),
    [("sites", "did you mean 'site'"), ("3", "from 1 to 2"), ("id", "tells the samples apart")],
)
def test_a_wrong_column_is_refused(column, words, tmp_path):
    with pytest.raises(InputError, match=f"groups: .*{words}"):
        read(tmp_path, "id site\na N\nb S\n", column=column)


def test_six_columns_without_parents_are_no_fam_file(tmp_path):
    assert read(tmp_path, "f a N 5 1 x\nf b S 7 2 x\n") == {"N": ["a"], "S": ["b"]}


def test_sexes_are_the_groups_if_the_file_has_nothing_else(tmp_path):
    assert read(tmp_path, "a M\nb F\nc M\nd F\n") == {"M": ["a", "c"], "F": ["b", "d"]}


def test_a_draw_is_even_seeded_and_in_the_inputs_order():
    groups = {"big": list("jihgfedcba"), "small": list("xyz")}
    draws = [draw_groups(groups, "smallest", seed) for seed in range(500)]
    assert all(draw["small"] == list("xyz") for draw in draws)
    assert all(draw["big"] == sorted(set(draw["big"]), reverse=True) for draw in draws)
    times_drawn = Counter(sample for draw in draws for sample in draw["big"])
    assert times_drawn.total() == 3 * 500
    assert all(115 < times_drawn[sample] < 185 for sample in groups["big"])
    # Neither the other groups nor the order of the samples matter.
    assert draw_groups({"alone": list("abcdefghij")}, 3, 7)["alone"] == draws[7]["big"][::-1]
    with pytest.raises(InputError, match="'small' has only 3"):
        draw_groups(groups, 4, 1)


def test_sizes_that_differ_much_are_warned_of(caplog):
    draw_groups({"a": ["x"] * 10, "b": ["y"] * 15}, None, 1)
    assert not caplog.text
    draw_groups({"a": ["x"] * 10, "b": ["y"] * 16}, None, 1)
    assert "from 10 (a) to 16 (b)" in caplog.text
    assert "--group-size" in caplog.text


def config_of(tmp_path, groups, others=(), **settings):
    path = tmp_path / "groups.csv"
    path.write_text("".join(f"tsk_{index},{group}\n" for index, group in enumerate(groups)))
    dataset = {"simulate": {"individuals": len(groups)}, "groups": str(path), **settings}
    return check_config({"datasets": {"d": dataset} | {name: {"simulate": {}} for name in others}})


def test_each_group_is_a_dataset_with_the_same_options(tmp_path, caplog):
    groups = ["N", "../S", "N", "../S", "N"]
    config = config_of(tmp_path, groups, exclude_samples="tsk_0", min_maf=0.1, sweep={"min_maf": 0})
    found = datasets(config)
    assert list(found) == ["d", "d-N", "d-.._S"]
    assert found["d-.._S"] == {
        "simulate": {"individuals": 5},
        "min_maf": 0.1,
        "samples": ["tsk_1", "tsk_3"],
        "group": {"dataset": "d", "name": "../S"},
    }
    assert found["d-N"]["samples"] == ["tsk_2", "tsk_4"]
    assert dataset_files(found["d"]) == [str(tmp_path / "groups.csv")]
    assert not caplog.text
    check_files(config)
    assert "its dataset is 'd-.._S'" in caplog.text


def test_a_deme_without_chosen_samples_is_left_out(tmp_path, caplog):
    (tmp_path / "model").write_text(
        "time_units: generations\ndefaults: {epoch: {start_size: 9}}\n"
        "demes: [{name: N}, {name: S, ancestors: [N], start_time: 5}]\n"
    )
    simulate = {"demography": str(tmp_path / "model"), "individuals": {"N": 3, "S": 1}}
    config = check_config({"datasets": {"d": {"simulate": simulate, "samples": "tsk_2,tsk_0"}}})
    assert list(datasets(config)) == ["d", "d-N"]
    assert datasets(config)["d-N"]["samples"] == ["tsk_0", "tsk_2"]
    check_files(config)
    assert "are left out: 'S'" in caplog.text


def test_the_configs_size_and_seed_decide_the_draw(tmp_path):
    members = [f"tsk_{index}" for index in range(30)]
    for seed, given in ((1, {}), (5, {"group_seed": "5"})):
        found = datasets(config_of(tmp_path, "N" * 30, group_size="4", **given))
        assert found["d-N"]["samples"] == draw_groups({"N": members}, 4, seed)["N"]


@pytest.mark.parametrize(
    ("groups", "others", "settings", "words"),
    [
        (["eur", "EUR"], [], {}, "'EUR' and the group 'eur' would share"),
        (["a/b", "a:b"], [], {}, "would share the folder 'd-a_b'"),
        (["N", "S"], ["d-S"], {}, "and the dataset 'd-S' would share"),
        ("NNNSS", [], {"tolerance": 2}, "group 'S': the tolerance 2 is not below"),
    ],
)
def test_groups_that_cannot_be_datasets(groups, others, settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        check_files(config_of(tmp_path, groups, others, **settings))
