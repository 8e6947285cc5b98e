import pytest
import yaml

import reference
from files import write
from pphscan.cli.main import main
from pphscan.config import check_config, check_files, datasets
from pphscan.config.files import with_absolute_paths
from pphscan.config.keys import DATASET, SIMULATION, SWEEP, TABLE1
from pphscan.config.yaml_text import as_typed, read_config
from pphscan.errors import InputError
from pphscan.home import HOME
from pphscan.pipeline.datasets import Dataset

BAD = {
    "datasets: {a: {simulate: {}, min_mfa: 0.1}}": "unknown key 'min_mfa'; did you mean 'min_maf'?",
    "dataset: {a: {simulate: {}}}": "unknown key 'dataset'; did you mean 'datasets'?",
    "datasets: {a: {simulate: {individuls: 5}}}": "datasets.a.simulate: unknown key 'individuls'",
    "datasets: {a: {min_maf: 0.1}}": "give either `input` or `simulate`",
    "datasets: {a: {simulate: {}, min_maf: 5}}": "datasets.a.min_maf: '5' is not a share",
    "datasets: {a: {simulate: {}, sweep: {replicates: 3}}}": "at least one parameter",
    "datasets: {a: {input: absent.vcf}}": "absent.vcf: no such file",
    "datasets: {../a: {simulate: {}}}": "cannot name a dataset's folder",
    "datasets: {a: {simulate: {replicates: 2}}, a-2: {simulate: {}}}": "both 'a-2'",
    "datasets: [": "not valid YAML",
    "datasets:\n\ta: 1": "indent with spaces",
    "datasets: {a: {input: *.vcf}}": "starts with * in quotes",
    "datasets: {a: {input: absent*.vcf}}": "absent*.vcf: no such file",
    "datasets: {a: {input: {x}}}": "datasets.a.input: {'x': ''} is not a name",
    "datasets: {[a]: 1}": "where a key should",
    "datasets: &a {b: *a}": "holds itself",
    "datasets: {a: {<<: 5}}": "<< takes a mapping",
    "datasets: !include a.yaml": "! tag",
    "datasets: [{a: {simulate: {}}}]": "no dash before the key",
    "datasets: {a: {simulate: {}, samples: }}": "datasets.a.samples: it has no value",
    "datasets: {a: {simulate: {}, individuals: 5}}": "a key of `simulate`",
    "min_maf: 0.1": "a key of a dataset",
    "datasets:": "no value",
    "results: a": "nothing to run",
    "": "start it with `datasets:`",
    "datasets: {a: {simulate: {}, sweep: {tolerance: [1, x]}}}": "sweep.tolerance: the tolerance",
    "datasets: {a: {simulate: {}, sweep: {min_maf: [5%, 0.05]}}}": "in the list twice",
    "datasets: {a: {simulate: {}, groups: absent.txt}}": "absent.txt: no such file",
    "datasets: {a: {simulate: {}, partitions: [pph]}}": "give gabriel or four_gamete_em",
    "datasets: {a: {input: a.vcf, sweep: {length: [5]}}}": "only a simulation can sweep length",
    "datasets: {a: {simulate: {}, compare: {pph: a.bed}}}": "cannot name a partition",
    "results: '{a}'": "Snakemake reads braces as wildcards",
    "table1: {grid: []}": "table1.grid: the list is empty",
    "table1: {grid: [{sites: 1, cases: 1}]}": "table1.grid.0: the key 'individuals' is missing",
}


@pytest.mark.parametrize("text", BAD)
def test_a_bad_config_gets_one_message(text, tmp_path, capsys):
    config = write(tmp_path / "config.yaml", text)
    assert main(["run", "--config", str(config), "--out", str(tmp_path / "out")]) == 1
    [message] = capsys.readouterr().err.splitlines()
    assert message.startswith(f"pphscan: error: {config}: ")
    assert BAD[text] in message
    assert not (tmp_path / "out").exists()


def test_an_input_given_twice_is_refused(tmp_path):
    path = str(write(tmp_path / "a.vcf", ""))
    with pytest.raises(InputError, match="given twice"):
        check_config({"datasets": {"a": {"input": [path, path]}}})


def test_a_name_is_limited_in_bytes_and_not_in_letters():
    with pytest.raises(InputError, match="over 255 bytes"):
        check_config({"datasets": {"é" * 128: {"simulate": {}}}})


def test_yaml_numbers_mean_what_they_look_like(tmp_path):
    text = "datasets: {22: {simulate: {length: 1e6, mutation_rate: 2e-8}, region: 1, samples: [7]}}"
    config = check_config(read_config(write(tmp_path / "a.yaml", text)))
    simulate = {"length": 1_000_000, "mutation_rate": 2e-8}
    assert config["datasets"] == {"22": {"simulate": simulate, "region": "1", "samples": ["7"]}}


TYPED = """
datasets:
  007: &first
    simulate: {length: 300kb, missing_rate: 5%, seed: 010, infinite_sites: no}
    samples: [010, 8, no, null, 1e5, 1.10, 2020-01-01, "011"]
    region: 1:30
  no: {<<: *first, region: 0x1}
  7: {simulate: , chunk_bp: 3e+05, sweep: {tolerance: [0, 2%], length: 1.5Mb}}
"""
FIRST = {
    "simulate": {"length": 300_000, "missing_rate": 0.05, "seed": 10, "infinite_sites": False},
    "samples": ["010", "8", "no", "null", "1e5", "1.10", "2020-01-01", "011"],
    "region": "1:30",
}
SWEPT = {"tolerance": [0, "2%"], "length": [1_500_000]}
MEANT = {
    "007": FIRST,
    "no": FIRST | {"region": "0x1"},
    "7": {"simulate": {}, "chunk_bp": 300_000, "sweep": SWEPT},
}


def test_names_stay_as_typed(tmp_path, caplog):
    config = check_config(read_config(write(tmp_path / "a.yaml", TYPED)))
    assert config == check_config(config) == {"datasets": MEANT}
    assert not caplog.text


@pytest.mark.parametrize("is_module", [False, True])
def test_names_that_snakemake_has_parsed_are_restored(is_module, tmp_path, caplog):
    text = "blocks:" + TYPED.replace("\n", "\n  ") if is_module else TYPED
    parsed = yaml.safe_load(TYPED)
    parsed["datasets"][False]["region"] = "set elsewhere"
    restored = as_typed(parsed, [write(tmp_path / "a.yaml", text)])
    expected = MEANT | {"no": FIRST | {"region": "set elsewhere"}}
    assert check_config(restored) == {"datasets": expected}
    assert not caplog.text


def test_numbers_that_no_file_explains_are_warned_of(caplog):
    config = {"datasets": {"a": {"simulate": {}, "samples": [8, "x"]}}}
    assert as_typed(config, []) == config
    assert "names as numbers ('8')" in caplog.text


def test_dots_in_numbers_are_warned_of_in_lists_too(caplog):
    given = {"simulate": {"population_size": "12.125"}, "sweep": {"length": ["5", "250.000"]}}
    checked = check_config({"datasets": {"a": given}})["datasets"]["a"]
    assert checked == {"simulate": {"population_size": 12.125}, "sweep": {"length": [5, 250_000]}}
    [warning] = caplog.messages
    assert "sweep.length: 250.000 is read as 250000" in warning


def test_merged_keys_take_precedence_as_in_yaml(tmp_path):
    text = "a: &a {x: a, y: a}\nb: &b {x: b, y: b, z: b}\nc: {y: c, <<: [*a, *b]}\n"
    assert read_config(write(tmp_path / "a.yaml", text)) == yaml.safe_load(text)


def test_a_repeated_key_is_warned_of(tmp_path, caplog):
    text = "datasets:\n a:\n  min_maf: 0.1\n  root: ref\n  min_maf: 0.2\n"
    assert read_config(write(tmp_path / "a.yaml", text))["datasets"]["a"]["min_maf"] == "0.2"
    assert "'min_maf' is given twice, on lines 3 and 5" in caplog.text


def test_home_and_globs_are_expanded(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("chr10.vcf", "chr2.vcf", "chr2.vcf.tbi", "a[1].vcf", "a1.vcf", "keep.txt"):
        write(tmp_path / name, "")
    given = {"input": ["~/chr*", "~/a[1].vcf"], "samples": "~/k*.txt", "region": "HLA-A*01"}
    assert check_config({"datasets": {"a": given}})["datasets"]["a"] == {
        "input": [str(tmp_path / name) for name in ("chr2.vcf", "chr10.vcf", "a[1].vcf")],
        "samples": str(tmp_path / "keep.txt"),
        "region": "HLA-A*01",
    }
    with pytest.raises(InputError, match="matches several files"):
        check_config({"datasets": {"a": given | {"groups": "~/*.vcf"}}})


def test_every_file_is_still_found_from_another_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = str(write(tmp_path / "f", ""))

    def naming(file):
        lists = dict.fromkeys(["samples", "exclude_samples", "groups"], file)
        return {"input": [file], "region": [file, "22"], "compare": {"x": file}, **lists}

    assert with_absolute_paths(naming("f")) == naming(path)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"samples": "absent.txt"}, "no such file exists"),
        ({"exclude_samples": "junk"}, "unknown sample .* of junk"),
        ({"region": "absent.bed"}, "no such file or contig"),
        ({"region": "./absent"}, "no such file or contig"),
        ({"region": "junk"}, "junk: line 1 is no region"),
        ({"compare": {"gabriel": "junk"}}, "junk: line 1 is no region"),
        ({"groups": "junk"}, "junk: it names none"),
        ({"group_size": 5}, "needs groups"),
        ({"tolerance": 100}, "not below the number of samples, 100"),
    ],
)
def test_files_are_read_before_any_job(settings, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "junk", "1 x 2\n")
    config = check_config({"datasets": {"a": {"simulate": {}, **settings}}})
    with pytest.raises(InputError, match=words):
        check_files(config)


def test_replicates_are_datasets_with_their_own_seeds():
    found = datasets({"datasets": {"a": {"simulate": {"seed": 5, "replicates": 2}}}})
    assert {name: one["simulate"]["seed"] for name, one in found.items()} == {"a-1": 5, "a-2": 6}


@pytest.mark.parametrize("name", ["config", "study", "table1"])
def test_the_shipped_configs_are_valid(name):
    assert check_config(read_config(HOME / "config" / f"{name}.yaml"))


def test_the_schema_and_the_manual_are_those_of_the_declared_options():
    assert reference.SCHEMA.read_text() == reference.schema_text(), "run `make reference`"
    assert reference.MANUAL.read_text() == reference.manual_text(), "run `make reference`"
    for key in [*DATASET.keys, *SIMULATION.keys, *SWEEP.keys, *TABLE1.keys]:
        assert f"`{key}`" in reference.MANUAL.read_text()


def test_the_schema_has_the_released_defaults_and_choices():
    top = yaml.safe_load(reference.SCHEMA.read_text())["properties"]
    dataset = top["datasets"]["additionalProperties"]["properties"]
    keys = dataset | dataset["simulate"]["properties"]
    released = yaml.safe_load(
        """{min_maf: 0, max_missing: 1, min_dp: 0, min_gq: 0, half_calls: missing, hets: keep,
        pass_only: true, use_phase: false, snps_in_rows: false, root: unknown, budget: 100000,
        tolerance: 0, phase: false, trees: true, haplotypes: false, gabriel_span: 200000,
        group_seed: 1, individuals: 100, length: 1000000, population_size: 10000,
        recombination_rate: 1.0e-8, mutation_rate: 1.25e-8, infinite_sites: true, missing_rate: 0,
        error_rate: 0, seed: 1, replicates: 1}"""
    )
    assert {key: keys[key]["default"] for key in released} == released
    assert {key: part["enum"] for key, part in keys.items() if "enum" in part} == {
        "half_calls": ["missing", "haploid"],
        "hets": ["keep", "missing"],
        "coding": ["pph", "dosage", "centered"],
        "root": ["unknown", "ref", "aa"],
    }


@pytest.mark.parametrize("name", ["config", "study", "table1"])
def test_the_shipped_configs_fit_the_schema(name):
    jsonschema = pytest.importorskip("jsonschema")
    schema = yaml.safe_load((HOME / "workflow/schemas/config.schema.yaml").read_text())
    jsonschema.validate(yaml.safe_load((HOME / "config" / f"{name}.yaml").read_text()), schema)


def test_hundreds_of_small_cases_share_a_few_jobs():
    sweep = {"replicates": 50, "individuals": [10, 20], "error_rate": [0, 0.1, 0.2]}
    batches = Dataset("a", {"simulate": {"length": 100_000}, "sweep": sweep}).sweep_batches
    assert len(batches) == 3
    assert len({tuple(case.values()) for batch in batches.values() for case in batch}) == 300


def test_the_conda_environment_has_the_pinned_requirements():
    pip = read_config(HOME / "envs" / "pphscan.yaml")["dependencies"][-1]["pip"]
    assert pip == (HOME / "envs" / "requirements.txt").read_text().splitlines()
