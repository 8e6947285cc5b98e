"""Simulations under a Demes model, and the groups and jobs that they become."""

from itertools import combinations

import msprime
import numpy as np
import pytest
import yaml

from files import write
from pphscan.cli.main import main
from pphscan.config import check_config, check_files, datasets
from pphscan.config.files import with_absolute_paths
from pphscan.options import Simulation
from pphscan.pipeline.plan import Plan
from pphscan.studies import sweep
from pphscan.studies.demography import individuals_by_deme
from pphscan.studies.simulate import simulate_trees, true_rho

SPLIT = """
time_units: years
generation_time: 25
demes:
  - {name: old, epochs: [{start_size: 5000, end_time: 500000}]}
  - {name: north, ancestors: [old], epochs: [{start_size: 500}]}
  - {name: south, ancestors: [old], epochs: [{start_size: 5000}]}
"""
APART = """
time_units: generations
defaults: {epoch: {start_size: 100}}
demes: [{name: a}, {name: b}]
"""
ONE = "{time_units: generations, demes: [{name: a, epochs: [{start_size: 100}]}]}"
MAP = "pos cM\n5000 0\n25000 0.02\n"


@pytest.fixture(autouse=True)
def in_a_folder_with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "model.yaml", SPLIT)
    write(tmp_path / "a.map", MAP)


def config_of(simulate, **settings):
    dataset = {"simulate": {"demography": "model.yaml", **simulate}, **settings}
    return check_config({"datasets": {"d": dataset}})


def test_a_simulation_without_files_is_msprimes_plain_one():
    ancestry = msprime.sim_ancestry(
        7, population_size=10_000, sequence_length=30_000, recombination_rate=1e-8, random_seed=3
    )
    expected = msprime.sim_mutations(ancestry, 1.25e-8, random_seed=3)
    found = simulate_trees(Simulation(7, 30_000, seed=3, infinite_sites=False))
    assert found.equals(expected, ignore_provenance=True)


@pytest.mark.parametrize(
    ("individuals", "sizes"),
    [
        ({"south": 3, "old": 1, "north": 2}, {"south": 3, "old": 1, "north": 2}),
        ({"north": 0, "south": 2}, {"south": 2}),
        (5, {"north": 3, "south": 2}),
    ],
)
def test_each_deme_is_a_group_of_its_own_samples(individuals, sizes):
    whole, *groups = datasets(config_of({"individuals": individuals, "length": 1000})).values()
    trees, by_deme = simulate_trees(Simulation.of(whole["simulate"])), {}
    for individual in trees.individuals():
        deme = trees.population(individual.population).metadata["name"]
        by_deme.setdefault(deme, []).append(f"tsk_{individual.id}")
    assert {group["group"]["name"]: group["samples"] for group in groups} == by_deme
    assert [(deme, len(samples)) for deme, samples in by_deme.items()] == list(sizes.items())


def test_one_population_needs_no_group(tmp_path):
    write(tmp_path / "model.yaml", ONE)
    assert list(datasets(config_of({}))) == ["d"]


def test_demes_are_drawn_from_chosen_and_replicated_as_other_groups_are():
    simulate = {"individuals": {"north": 3, "south": 9}, "replicates": 2}
    found = datasets(config_of(simulate, group_size="smallest", exclude_samples=["tsk_0"]))
    assert list(found) == [f"d-{n}{group}" for n in (1, 2) for group in ("", "-north", "-south")]
    assert found["d-2-north"]["samples"] == ["tsk_1", "tsk_2"]
    assert len(found["d-2-south"]["samples"]) == 2
    assert list(datasets(config_of({"individuals": 4}, samples=["tsk_3"]))) == ["d", "d-south"]


def test_a_file_of_groups_takes_the_place_of_the_demes(tmp_path):
    write(tmp_path / "groups.txt", "tsk_0 x\ntsk_1 y\ntsk_2 x\ntsk_3 y\n")
    assert list(datasets(config_of({"individuals": 4}, groups="groups.txt"))) == ["d", "d-x", "d-y"]


def test_true_rho_takes_its_size_from_the_times_to_common_ancestors():
    files = {"demography": "model.yaml", "recombination_map": "a.map"}
    simulation = Simulation.of(files | {"individuals": 6})
    trees = simulate_trees(simulation)
    for nodes in (None, trees.samples(1), trees.samples(2)):
        pairs = list(combinations(trees.samples() if nodes is None else nodes, 2))
        time = sum(
            np.mean([tree.tmrca(*pair) for pair in pairs]) * tree.span / 20_000
            for tree in trees.trees()
            if tree.num_edges
        )
        rho = true_rho(simulation, trees, [6000, 7000], nodes)
        assert rho == pytest.approx([4 * (time / 2) * 1e-8 * 1000])


def test_a_sweep_of_individuals_keeps_the_demes_proportions(tmp_path, monkeypatch):
    simulated = []
    monkeypatch.setattr(sweep, "_trees", lambda one: simulated.append(one) or simulate_trees(one))
    simulate = {"individuals": {"north": 1, "south": 3}, "recombination_map": "a.map"}
    config = config_of(simulate, sweep={"individuals": [8], "length": [9000, 20_000]})
    task = Plan(config, tmp_path).tasks["d", "sweep_batch"]
    short, long = sweep.sweep_rows(task.chunks["0"], task.options["case_settings"], None, tmp_path)
    assert list(map(individuals_by_deme, simulated)) == [{"north": 2, "south": 6}] * 2
    assert 0 < short["snps"] < long["snps"]


@pytest.mark.parametrize("name", ["model.yaml", "a.map"])
def test_a_changed_file_redoes_the_simulation_and_the_sweep(name, tmp_path):
    config = config_of({"recombination_map": "a.map"}, sweep={"min_maf": [0.1]})
    before = Plan(config, tmp_path).tasks
    write(tmp_path / name, (tmp_path / name).read_text().replace("5000", "600"))
    after = Plan(config, tmp_path).tasks
    for key in [("d", "simulate"), ("d", "sweep_batch"), ("d-north", "matrix")]:
        assert before[key].digest != after[key].digest


def test_paths_may_be_relative_or_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    found = with_absolute_paths(config_of({"recombination_map": "~/*.map"})["datasets"]["d"])
    assert found["simulate"] == {
        "demography": str(tmp_path / "model.yaml"),
        "recombination_map": str(tmp_path / "a.map"),
    }


@pytest.mark.parametrize(("length", "is_warned_of"), [(20_001, False), (20_002, True)])
def test_a_length_beyond_the_map(length, is_warned_of, caplog):
    check_files(config_of({"recombination_map": "a.map", "length": length}))
    assert ("ends with the map a.map, after 20,000 bases" in caplog.text) == is_warned_of


def test_demes_may_be_joined_by_migration_alone(tmp_path):
    write(tmp_path / "model.yaml", APART + "migrations: [{source: a, dest: b, rate: 0.01}]")
    trees = simulate_trees(Simulation(4, 100, demography="model.yaml"))
    assert np.all([tree.num_roots == 1 for tree in trees.trees()])


LINEAR = "[{start_size: 9, end_time: 5}, {end_size: 20, size_function: linear}]"
BAD_MODELS = [
    ("", "no valid Demes model"),
    ("just words", "no valid Demes model"),
    ("demes: [\n", "no valid Demes model (line 2"),
    (SPLIT.replace("time_units: years", ""), "time_units"),
    (SPLIT.replace("500}", "-5}"), "north"),
    (ONE.replace("[{start_size: 100}]", LINEAR), "msprime cannot simulate it"),
    (APART, "'a', 'b' have no common ancestor"),
    (APART + "migrations: [{demes: [a, b], rate: 0.1, start_time: 9}]", "no common ancestor"),
]
BAD_KEYS = [
    ({"population_size": 5}, {}, "simulate.population_size: `demography` takes its place"),
    ({}, {"sweep": {"population_size": [5]}}, "sweep.population_size: `demography` takes"),
    ({"recombination_map": "a.map", "recombination_rate": 0}, {}, "`recombination_map` takes"),
    ({"recombination_map": "absent.map"}, {}, "absent.map: no such file"),
    ({"recombination_map": "model.yaml"}, {}, "model.yaml: line 2: "),
    ({"map_region": "1"}, {}, "it needs `recombination_map`"),
    ({"demography": None, "individuals": {"north": 1}}, {}, "demes need `demography`"),
    ({"individuals": {"nort": 1}}, {}, "no deme 'nort'; did you mean 'north'?"),
    ({"individuals": {"north": 0}}, {}, "no deme has an individual"),
    ({"individuals": {"north": "x"}}, {}, "individuals: 'x' is not a whole number"),
    ({"individuals": 4}, {"group_size": 3}, "the group 'north' has only 2"),
]


def refusal(folder, simulate, settings, capsys):
    given = {
        key: value
        for key, value in ({"demography": "model.yaml"} | simulate).items()
        if value is not None
    }
    write(folder / "a.yaml", yaml.dump({"datasets": {"d": {"simulate": given, **settings}}}))
    assert main(["run", "--config", "a.yaml", "--out", "out"]) == 1
    assert not (folder / "out").exists()
    [message] = [line for line in capsys.readouterr().err.splitlines() if "shared" not in line]
    return message


@pytest.mark.parametrize(("text", "words"), BAD_MODELS)
def test_a_bad_model_is_refused_before_any_job(text, words, tmp_path, capsys):
    write(tmp_path / "model.yaml", text)
    message = refusal(tmp_path, {}, {}, capsys)
    assert message.startswith(f"pphscan: error: {tmp_path}/model.yaml: ")
    assert words in message


@pytest.mark.parametrize(("simulate", "settings", "words"), BAD_KEYS)
def test_bad_keys_are_refused_before_any_job(simulate, settings, words, tmp_path, capsys):
    assert words in refusal(tmp_path, simulate, settings, capsys)
