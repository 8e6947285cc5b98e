"""Genetic maps in every layout, and simulations on them."""

import gzip
import shutil
import subprocess

import msprime
import numpy as np
import pytest

from files import mosaic, vcf_text, write
from pphscan.errors import InputError
from pphscan.options import Simulation
from pphscan.studies.genetic_map import map_of, read_genetic_map
from pphscan.studies.simulate import simulate_trees, true_rho

# Position, cM/Mb up to the next, and cM: a hotspot, and then no recombination at all.
POINTS = [(10_000_000, 1, 5), (10_040_000, 100, 5.04), (10_042_000, 0, 5.24), (10_100_000, 0, 5.24)]
LAYOUTS = {
    "HapMap": ("Chromosome\tPosition(bp)\tRate(cM/Mb)\tMap(cM)\n", "chr7\t{0}\t{1}\t{2}\n"),
    "early HapMap": ("position COMBINED_rate (cM/Mb) Genetic_Map(cM)\n", "{0} {1} {2}\n"),
    "IMPUTE": ("position COMBINED_rate(cM/Mb) Genetic_Map(cM)\n", "{0} {1} {2}\n"),
    "Eagle": ("chr position COMBINED_rate(cM/Mb) Genetic_Map(cM)\n", "7 {0} {1} {2}\n"),
    "SHAPEIT 2": ("pposition rrate gposition\n", "{0} {1} {2}\n"),
    "SHAPEIT 4": ("pos\tchr\tcM\n", "{0}\t7\t{2}\n"),
    "PLINK": ("0 unplaced 0 0\n", "7 . {2} {0}\n"),
    ".bim": ("", "7\t{0}\t{2}\t{0}\tA\tC\n"),
    "rates only": ("#chrom pos rate(cM/Mb)\n", "7 {0} {1}\n"),
    "R": ('"","pos","cM"\r\n', '"{0}",{0:e},{2}\r\n'),
}


def map_text(layout="HapMap", points=POINTS):
    heading, row = LAYOUTS[layout]
    return heading + "".join(row.format(*point) for point in points)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_map(layout, tmp_path, caplog):
    path = write(tmp_path / "a.gz", gzip.compress(map_text(layout).encode()))
    positions, morgans = read_genetic_map(str(path))
    assert positions.tolist() == [point[0] for point in POINTS]
    assert morgans == pytest.approx([0, 0.0004, 0.0024, 0.0024])
    assert not caplog.text


def test_distances_are_those_of_msprimes_reader(tmp_path):
    path = str(write(tmp_path / "a.txt", map_text()))
    places = np.linspace(10_000_000, 10_100_000, 41)
    theirs = np.diff(msprime.RateMap.read_hapmap(path).get_cumulative_mass(places))
    assert np.diff(read_genetic_map(path).morgans_at(places)) == pytest.approx(theirs)


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs plink1.9")
def test_a_map_that_plink_wrote(tmp_path):
    positions = range(10_000_000, 10_100_001, 2000)
    write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_snps=51), None, positions))
    whole = read_genetic_map(str(write(tmp_path / "a.txt", map_text("IMPUTE"))))
    command = "plink1.9 --vcf a.vcf --cm-map a.txt 1 --recode --memory 500 --silent --out a"
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    found = read_genetic_map(str(tmp_path / "a.map"))
    assert found.morgans == pytest.approx(whole.morgans_at(positions), abs=1e-7)


def test_rows_may_be_unsorted_repeated_or_without_a_number(tmp_path, caplog):
    path = write(tmp_path / "a.txt", "pos cM\n30 3\n10 1\n20 NA\n10 1.5\n50 4\n")
    positions, morgans = read_genetic_map(str(path))
    assert (positions.tolist(), morgans.tolist()) == ([10, 30, 50], [0, 0.02, 0.03])
    assert "1 odd row was skipped (line 4" in caplog.text


def test_a_plink_map_that_may_be_in_morgans_is_warned_of(tmp_path, caplog):
    read_genetic_map(str(write(tmp_path / "a.map", "1 a 0 1\n1 b 0.01 1000001\n")))
    assert "only 0.01 cM/Mb" in caplog.text


TWO_CHROMOSOMES = "1 a 0 100\n1 b 1 200\n23 c 0 1000\n23 d 2 2000\n"


@pytest.mark.parametrize(
    ("settings", "positions", "centimorgans"),
    [
        ({"map_region": "chr1"}, [100, 200], 1),
        ({"map_region": "X"}, [1000, 2000], 2),
        ({"map_region": "23:1500-9kb"}, [1500, 2000], 1),
        ({"map_region": "23:1-1499"}, [1000, 1500], 1),
        ({"map_region": "23:1500", "length": 100}, [1500, 1600], 0.2),
        ({"map_region": "23", "length": 5000}, [1000, 2000], 2),
    ],
)
def test_the_simulated_part_of_a_map(settings, positions, centimorgans, tmp_path):
    path = str(write(tmp_path / "a.map", TWO_CHROMOSOMES))
    found = map_of(Simulation.of(settings | {"recombination_map": path}))
    assert found.positions.tolist() == positions
    assert found.morgans == pytest.approx([0, centimorgans / 100])


@pytest.mark.parametrize(
    ("text", "region", "words"),
    [
        ("", None, "at least two positions"),
        ("pos cM\n5 0\n5 1\n", None, "at least two positions"),
        ("pos cM\n5 0\n9 x\n", None, "line 3: 'x' is no distance in cM"),
        ("pos cM\n5 0\n9 inf\n", None, "line 3: 'inf' is no distance in cM"),
        ("pos cM\n0.5 0\n9 1\n", None, "line 2: '0.5' is no position"),
        ("pos cM\n5 0\n1e30 1\n", None, "line 3: '1e30' is no position"),
        ("pos cM/Mb\n5 -1\n9 0\n", None, "line 2: '-1' is no rate"),
        ("pos cM\n5 0\n7 2\n9 1\n", None, "line 4: the map falls from 2 to 1 cM"),
        ("pos rate\n5 1e-8\n9 0\n", None, "line 1: .* give a heading with `pos` and `cM`"),
        ("100 1 0\n200 1 0.0001\n", None, "line 1: .* give a heading"),
        ("1 a 0 100\n1 b 0 200\n", None, "no genetic distances"),
        (TWO_CHROMOSOMES, None, "line 3: chromosome '23' follows '1'.*`map_region`"),
        (TWO_CHROMOSOMES, "2", "no chromosome '2'.* one of '1', '23'"),
        (TWO_CHROMOSOMES, "1:300-400", "runs from 100 to 200, and so misses"),
    ],
)
def test_a_bad_map_is_refused(text, region, words, tmp_path):
    path = write(tmp_path / "a.txt", text)
    with pytest.raises(InputError, match=f"^{path}: .*{words}"):
        read_genetic_map(str(path), region)


def test_a_simulation_keeps_the_maps_positions_and_hotspots(tmp_path):
    path = str(write(tmp_path / "a.txt", map_text()))
    simulation = Simulation.of({"recombination_map": path, "individuals": 20})
    trees, positions = simulate_trees(simulation), [point[0] for point in POINTS]
    assert np.histogram(trees.sites_position, positions)[0].sum() == trees.num_sites > 100
    changes = trees.breakpoints(as_array=True)[2:-1]
    usual, hot, none = np.histogram(changes - 0.5, positions)[0]
    assert hot > 2 * usual > none == 0
    assert true_rho(simulation, trees, [0, 10_020_000, 10_041_000, 10**9]) == pytest.approx(
        [8, 48, 40]
    )


def test_an_even_map_gives_the_history_of_its_rate(tmp_path):
    path = str(write(tmp_path / "a.txt", "pos cM\n0 0\n2000000 2\n"))
    plain = Simulation(individuals=10, length=50_000)
    mapped = Simulation(individuals=10, length=50_000, recombination_map=path)
    trees = simulate_trees(plain)
    assert np.array_equal(simulate_trees(mapped).genotype_matrix(), trees.genotype_matrix())
    assert true_rho(plain, trees, [100, 1100, 1100]) == pytest.approx([0.4, 0])
