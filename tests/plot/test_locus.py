"""`pphscan plot` on one locus: its lead, labels, groups and tables."""

import json
import shutil
import subprocess
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex

import in_process
from examples import genotypes_of
from files import header, mosaic, rows_of, vcf_text, write
from pairs import both_vary, gametes, likeliest
from pphscan.cli.main import main
from pphscan.errors import InputError
from pphscan.folders.manifest import NAME, stored_manifest
from pphscan.plot import locus_tables, snp_names
from pphscan.plot.association_panels import R_SQUARED_COLOURS, spread
from pphscan.plot.figure import figure_style, locus_figure
from pphscan.plot.locus import LocusChoices, read_locus
from pphscan.plot.locus_tables import write_tables
from pphscan.plot.pairs import measure_pairs, thin
from pphscan.plot.panel import LEAD_COLOUR, PANEL_WIDTH

pytestmark = pytest.mark.xdist_group("locus")

N_SAMPLES, N_SNPS = 40, 90
GROUPS = {"north": range(25), "south": range(20, 38)}
# The last sample has calls only before the SNPs 30 to 69, which are the usual region.
SNPS, REGION = range(30, 70), "1:3100-7000"
IDS = [f"rs{snp}" for snp in range(N_SNPS)]
IDS[41:45] = ["twice", "twice", ".", "old;new"]


def holed_matrix():
    """So many missing calls that they would change which allele is the minor one."""
    matrix = mosaic(3, N_SAMPLES - 1, N_SNPS, missing=0.15, trees=5)
    flipped = np.choose(matrix + 1, [-1, 1, 0, 2])
    matrix = np.where(np.arange(N_SNPS) % 2, flipped, matrix)
    return np.vstack([matrix, np.where(np.arange(N_SNPS) < 30, matrix[0], -1)]).astype(np.int8)


def given_haplotypes():
    """Samples by 2 by SNPs. The first three samples are haploid, and the last has no calls."""
    rng = np.random.default_rng(1)
    founders = np.vstack([np.zeros(20, int), np.ones(20, int), rng.integers(2, size=(3, 20))])
    haplotypes = founders[np.arange(32) % 5].reshape(16, 2, 20)
    haplotypes[:3, 1], haplotypes[-1], haplotypes[5, 1, 7] = -1, -1, -1
    return haplotypes


def phased_vcf():
    lines = []
    for snp, calls in enumerate(HAPLOTYPES.transpose(2, 0, 1).astype(str).tolist()):
        cells = ["|".join(call[: 1 if at < 3 else 2]) for at, call in enumerate(calls)]
        start = f"1\t{100 * snp + 100}\t.\tG\tT\t.\t.\t.\tGT\t"
        lines.append(start + "\t".join(cells).replace("-1", ".") + "\n")
    return header([f"s{at}" for at in range(len(HAPLOTYPES))]) + "".join(lines)


MATRIX, HAPLOTYPES = holed_matrix(), given_haplotypes()


@pytest.fixture(scope="module")
def holed(tmp_path_factory):
    """SNP k is at position 100 (k + 1). The datasets `phased` and `digits` lie beside it."""
    folder = tmp_path_factory.mktemp("locus")
    indel = "1\t9500\tindel\tA\tAT\t.\tPASS\t.\tGT" + "\t0/1" * N_SAMPLES + "\n"
    groups = "".join(f"s{at}\t{name}\n" for name, members in GROUPS.items() for at in members)
    digits = "".join(" ".join(map(str, row)) + "\n" for row in mosaic(1, 10, 12).tolist())
    datasets = {
        "holed": {
            "input": str(write(folder / "holed.vcf", vcf_text(MATRIX, ids=IDS) + indel)),
            "groups": str(write(folder / "groups.tsv", groups)),
        },
        "phased": {
            "input": str(write(folder / "phased.vcf", phased_vcf())),
            "use_phase": True,
            "haplotypes": True,
        },
        "digits": {"input": str(write(folder / "digits.txt", digits)), "coding": "pph"},
    }
    with pytest.MonkeyPatch.context() as patch:
        in_process.draw_quickly(patch)
        in_process.run(datasets, folder / "out")
    with figure_style():
        yield folder / "out" / "holed"


def locus_of(folder, region=REGION, **choices):
    return read_locus(LocusChoices(folder, region, **choices))


def panels_of(locus, measure="r2"):
    return {axes.get_label(): axes for axes in locus_figure(locus, measure).axes}


def texts_of(axes):
    return [text.get_text() for text in axes.texts]


def tables_of(locus, folder):
    write_tables(folder, locus)
    return [rows_of(folder / name) for name in ("pairs.tsv.gz", "haplotypes.tsv", "carriers.tsv")]


def plot(folder, out, *words):
    return main(["plot", str(folder), "--out", str(out), *map(str, words)])


def p_values(folder, *rows):
    lines = ["SNP BP P CHR", *(" ".join(map(str, [*row, 1])) for row in rows)]
    return write(folder / "p.txt", "\n".join(lines))


def plain_r_squared(a, b):
    if not both_vary(a, b):
        return np.nan
    f = likeliest(*gametes(a, b))[1]
    p, q = f[0] + f[1], f[0] + f[2]
    return (f[0] - p * q) ** 2 / (p * (1 - p) * q * (1 - q))


# Missing calls


def test_frequencies_minor_alleles_and_thinning_leave_out_missing_calls(holed, monkeypatch):
    region = locus_of(holed, "1").region
    called = [[[0, 2, 1][call] for call in column if call >= 0] for column in MATRIX.T]
    expected = np.array([sum(copies) / (2 * len(copies)) for copies in called])
    assert region.allele_frequencies() == pytest.approx(expected)
    assert region.minor_alleles().tolist() == (expected <= 0.5).tolist()
    monkeypatch.setattr("pphscan.plot.pairs.MOST_PAIRED", 10)
    commonest = thin(np.minimum(expected, 1 - expected), 10)
    assert measure_pairs(region, "r2").snps.tolist() == commonest.tolist()


def test_an_absent_haplotype_counts_in_no_frequency(holed):
    expected = (HAPLOTYPES == 1).sum(axis=(0, 1)) / (HAPLOTYPES >= 0).sum(axis=(0, 1))
    region = locus_of(holed.with_name("phased"), "1").region
    assert region.allele_frequencies() == pytest.approx(expected)


def test_conflicts_and_lod_leave_out_missing_calls(holed):
    region = locus_of(holed, "1:3100-4200").region
    lods, rarest = measure_pairs(region, "dprime").lod, measure_pairs(region, "conflicts").values
    for pair in combinations(range(12), 2):
        a, b = MATRIX[:, SNPS.start + np.array(pair)].T
        individuals = [gametes(a[[at]], b[[at]])[0] > 0 for at in range(N_SAMPLES)]
        assert rarest[pair] == np.sum(individuals, axis=0).min()
        if both_vary(a, b):
            known, hets = gametes(a, b)
            f = likeliest(known, hets)[1]
            p, q = f[0] + f[1], f[0] + f[2]
            linked, unlinked = (
                np.log10(g) @ known + hets * np.log10(g[0] * g[3] + g[1] * g[2])
                for g in (f, np.outer([p, 1 - p], [q, 1 - q]).ravel())
            )
            assert lods[pair] == pytest.approx(linked - unlinked, abs=0.01)


# The place, the lead and the labels


@pytest.mark.parametrize(
    ("name", "flank", "span", "lead"),
    [
        ("rs50", 1000, (4100, 6100), "rs50"),
        ("chr1:5,100", 0, (5100, 5100), "rs50"),
        ("1:5100:A:C", 100_000, (1, 105_100), "rs50"),
        ("new", 50, (4450, 4550), "old;new"),
        ("1:4400", 50, (4350, 4450), "4,400"),
        ("1:5150", 500, (4650, 5650), "top"),
        ("alpha", 500, (4501, 6000), "top"),
    ],
)
def test_around_gives_the_region_and_the_lead(
    holed, tmp_path, monkeypatch, name, flank, span, lead
):
    monkeypatch.setattr(snp_names, "_SNPS_AT_ONCE", 25)
    genes = write(tmp_path / "genes.bed", "chr1\t5000\t5500\tALPHA\n")
    gwas = p_values(tmp_path, ("top", 5300, 1e-9), ("rs50", 5100, 0.1))
    locus = locus_of(holed, around=name, flank=flank, genes=genes, gwas=gwas)
    assert ((locus.region.start, locus.region.end), locus.lead.landmark.name) == (span, lead)


def test_points_have_the_colour_of_their_r_squared_with_the_lead(holed, tmp_path):
    linked = measure_pairs(locus_of(holed).region, "r2").values
    lead = SNPS[np.argmax([len(set(np.nan_to_num(row) // 0.2)) for row in linked])]
    rows = [(f"v{snp}", 100 * snp + 100, 1e-9 if snp == lead else 0.1) for snp in SNPS]
    locus = locus_of(holed, gwas=p_values(tmp_path, ("absent", 5150, 0.5), *rows))
    expected = [plain_r_squared(MATRIX[:, lead], MATRIX[:, snp]) for snp in SNPS]
    assert locus.lead.r_squared == pytest.approx([np.nan, *expected], abs=0.003, nan_ok=True)
    panels = panels_of(locus)
    drawn = {
        position: to_hex(points.get_facecolor()[0])
        for points in panels["associations"].collections[:6]
        for position, _ in points.get_offsets().tolist()
    }
    colours = {
        100 * snp + 100: R_SQUARED_COLOURS[min(int(5 * value), 4)].lower()
        for snp, value in zip(SNPS, locus.lead.r_squared[1:])
        if snp != lead and not np.isnan(value)
    }
    assert len(set(colours.values())) > 2
    assert drawn.items() >= (colours | {5150: "#ffffff"}).items()
    key = [text.get_text() for text in panels["association key"].get_legend().texts]
    assert (key[0], key[-2]) == (f"r² with v{lead}:", "not in the dataset")


@pytest.mark.parametrize(
    ("rows", "reference", "said"),
    [
        ([("top", 5150, 1e-9), ("b", 5300, 0.01), ("c", 5400, 0.1)], "b", "top one that is, b"),
        ([("top", 5100, 1e-9), ("rs50", 5100, 0.01)], "rs50", "top one that is, rs50"),
        ([("block3_H1", 5100, 1e-9)], None, "none is coloured"),
        ([("rs50", 5101, 1e-9), ("rs51", 5201, 0.1)], None, "one genome build"),
    ],
)
def test_a_top_variant_that_the_dataset_lacks(holed, tmp_path, caplog, rows, reference, said):
    locus = locus_of(holed, gwas=p_values(tmp_path, *rows))
    lead = locus.lead
    assert (lead.landmark.name, lead.snp) == (rows[0][0], None)
    assert (lead.reference and lead.reference.name) == reference
    assert said in caplog.text
    assert set(texts_of(panels_of(locus)["labels"])) == {rows[0][0], reference} - {None}


def test_marks_are_labelled_and_the_others_reported(holed, tmp_path, caplog):
    gwas = p_values(tmp_path, ("rs33", 3400, 1e-9), ("untyped", 6050, 0.1))
    locus = locus_of(holed, gwas=gwas, mark="rs60,rs33,1:5,150,untyped,rs2,indel,rs60")
    axes = panels_of(locus)["labels"]
    assert texts_of(axes) == ["rs33", "1:5,150", "untyped", "rs60"]
    feet = np.array([line.get_xdata()[-1] for line in axes.lines]) / PANEL_WIDTH
    assert 3099.5 + 3901 * feet == pytest.approx([3400, 5150, 6050, 6100])
    assert "outside the region: 'rs2'" in caplog.text
    assert "no SNP 'indel' (the run skipped records: 1 not_snp)" in caplog.text


@given(st.lists(st.tuples(st.floats(0, PANEL_WIDTH), st.floats(0.05, 0.6)), min_size=1, max_size=9))
def test_labels_never_overlap_or_leave_the_panel(labels):
    places, widths = np.array(sorted(labels)).T
    middles = spread(places, widths)
    edges = np.column_stack([middles - widths / 2, middles + widths / 2]).ravel()
    assert all(left <= right + 1e-9 for left, right in pairwise([0, *edges, PANEL_WIDTH]))


@pytest.mark.parametrize(
    "content",
    [
        "rs50\nrs35\r\n\n# a note\nold\nrs50\n",
        "rs35,1:4500,rs50\n",
        "rs35 old\nrs50\n",
        '"x"\n"1" "rs35"\n"2" "rs50"\n"3" "old"\n',
        "block\tchrom\tpos\tid\nb\t1\t1\trs35\nb\t1\t2\trs50\nb\t1\t3\told;new\nb\t1\t4\trs2\n",
        "1 rs35 0 3600 A C\n1 new 0 4500 A C\n1 rs50 0 5100 A C\n",
    ],
)
def test_a_list_may_be_a_file(holed, tmp_path, content):
    locus = locus_of(holed, snps=str(write(tmp_path / "list.txt", content)))
    assert locus.shown.snps.tolist() == [35, 44, 50]


def test_chosen_snps_keep_their_blocks(holed):
    chosen = [31, 32, 33, 50, 68, 69]
    locus = locus_of(holed, snps=",".join(f"rs{snp}" for snp in chosen))
    spans = [(int(row["first_pos"]), int(row["last_pos"])) for row in rows_of(holed / "blocks.tsv")]
    held = [[at for at, snp in enumerate(chosen) if a <= 100 * snp + 100 <= b] for a, b in spans]
    assert list(zip(*locus.shown.lanes[0].blocks)) == [(one[0], one[-1]) for one in held if one]
    panels = panels_of(locus)
    assert texts_of(panels["names"]) == [f"rs{snp}" for snp in chosen]
    expected = [plain_r_squared(*MATRIX[:, pair].T) for pair in combinations(chosen, 2)]
    written = list(map(float, texts_of(panels["triangle"])))
    assert written == pytest.approx([one for one in expected if one >= 0], abs=0.008)


# The tables


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs PLINK 1.9")
def test_pairs_equal_those_of_plink(holed, tmp_path, monkeypatch):
    monkeypatch.setattr(locus_tables, "_SNPS_AT_ONCE", 37)
    words = "--r2 dprime --ld-window 999 --ld-window-r2 0 --memory 100 --threads 1 --out a"
    command = ["plink1.9", "--vcf", holed.parents[1] / "holed.vcf", *words.split()]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = [line.split() for line in (tmp_path / "a.ld").read_text().splitlines()[1:]]
    theirs = {(one[1], one[4]): one[6:] for one in lines if one[5] != "indel"}
    pairs, _, _ = tables_of(locus_of(holed, "1"), tmp_path)
    ours = {(row["pos1"], row["pos2"]): [row["r2"], row["dprime"]] for row in pairs}
    assert list(ours) == list(combinations(map(str, range(100, 9001, 100)), 2))
    assert {pair for pair, values in ours.items() if "NA" not in values} == theirs.keys()
    found, expected = (np.array([one[pair] for pair in theirs], float) for one in (ours, theirs))
    assert found == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("chosen", [None, [35, 36, 50, 69], [60]])
def test_carriers_explain_their_calls_and_add_up_to_the_haplotypes(holed, tmp_path, chosen):
    names = chosen and ",".join(f"rs{snp}" for snp in chosen)
    _, haplotypes, carriers = tables_of(locus_of(holed, snps=names), tmp_path)
    alleles = {row["haplotype"]: row["alleles"] for row in haplotypes}
    assert len(set(alleles.values())) == len(alleles)
    assert [row["sample"] for row in carriers] == [f"s{at}" for at in range(N_SAMPLES)]
    assert (carriers[-1]["first"], carriers[-1]["second"]) == ("NA", "NA")
    spelled = [alleles[row[copy]] for row in carriers[:-1] for copy in ("first", "second")]
    explained = genotypes_of(np.array([["AC".index(base) for base in one] for one in spelled]))
    calls = MATRIX[:-1, chosen or SNPS]
    assert (explained == calls)[calls >= 0].all()
    expected = []
    for group, members in {"all": range(N_SAMPLES - 1), **GROUPS}.items():
        copies = Counter(carriers[at][copy] for at in members for copy in ("first", "second"))
        for name in alleles:
            share = pytest.approx(copies[name] / (2 * len(members)))
            expected.append((group, name, copies[name], share))
    found = [
        (r["group"], r["haplotype"], int(r["copies"]), float(r["frequency"])) for r in haplotypes
    ]
    assert found == expected
    overall = [copies for _, _, copies, _ in found[: len(alleles)]]
    assert overall == sorted(overall, reverse=True)


def test_chosen_snps_are_phased_with_all_others(holed):
    whole, few = locus_of(holed).carriers, locus_of(holed, snps="rs35,rs50,rs69").carriers
    for of_whole, of_few in zip(whole.pairs[:-1], few.pairs[:-1]):
        expected = whole.alleles[of_whole][:, [5, 20, 39]]
        assert sorted(few.alleles[of_few].tolist()) == sorted(expected.tolist())


def test_given_phase_is_kept_and_a_haploid_has_one_haplotype(holed, tmp_path):
    _, haplotypes, carriers = tables_of(locus_of(holed.with_name("phased"), "1"), tmp_path)
    alleles = {row["haplotype"]: row["alleles"] for row in haplotypes}
    for row, pair in zip(carriers, HAPLOTYPES, strict=True):
        for name, known in zip((row["first"], row["second"]), pair):
            assert (name == "NA") == (known < 0).all()
            assert all(k < 0 or "GT"[k] == base for k, base in zip(known, alleles.get(name, "")))
    assert sum(int(row["copies"]) for row in haplotypes) == 2 * 15 - 3


def test_a_break_in_the_given_phase_gets_a_warning(holed, caplog):
    stops = np.where(np.arange(20) < 10, 10, 20)
    for region, is_broken in (("1:100-1000", False), ("1:100-1100", True)):
        locus = locus_of(holed.with_name("phased"), region)
        locus.region.genotypes.phase_stops = stops
        assert len(locus.carriers.pairs) == len(HAPLOTYPES)
        assert ("phase sets end" in caplog.text) == is_broken


def test_a_format_without_bases_shows_none(holed, tmp_path):
    digits = holed.with_name("digits")
    locus = locus_of(digits, rows_of(digits / "blocks.tsv")[0]["chrom"])
    _, haplotypes, _ = tables_of(locus, tmp_path)
    assert set("".join(row["alleles"] for row in haplotypes)) == {"0", "1"}
    assert set(texts_of(panels_of(locus)["haplotypes"])[1:]) == {"0", "1"}


def test_an_empty_region_has_empty_tables(holed, tmp_path):
    locus = locus_of(holed, "1:1-50", gwas=p_values(tmp_path, ("top", 20, 0.1)))
    assert tables_of(locus, tmp_path) == [[], [], []]
    assert texts_of(panels_of(locus)["labels"]) == ["top"]


def test_tables_replace_only_unchanged_tables(holed, tmp_path, capsys):
    def write_into(folder, *more):
        words = ["--region", "1:100-200", "--tables", folder, *more]
        return plot(holed, tmp_path / "a.svg", *words), capsys.readouterr().err

    tables, dataset = tmp_path / "new" / "tables", holed.with_name("phased")
    assert [write_into(tables)[0] for _ in range(2)] == [0, 0]
    assert sorted(in_process.visible(tables)) == ["carriers.tsv", "haplotypes.tsv", "pairs.tsv.gz"]
    (tmp_path / "a.svg").unlink()
    write(tables / "carriers.tsv", "edited")
    write(tmp_path / "pairs.tsv.gz", "mine")
    before = in_process.visible(tmp_path), in_process.visible(dataset)
    refusals = {
        "has changed since": [tables],
        "replace this input": [tables, "--mark", tables / "haplotypes.tsv"],
        "pairs.tsv.gz: `pphscan plot` did not write": [tmp_path],
        "haplotypes.tsv: `pphscan plot` did not write": [dataset],
        "did not write this file": [tmp_path / "pairs.tsv.gz"],
    }
    for message, arguments in refusals.items():
        status, said = write_into(*arguments)
        assert (status, message in said) == (1, True), said
    assert (in_process.visible(tmp_path), in_process.visible(dataset)) == before


# Groups


def test_the_figure_has_the_frequencies_of_the_table(holed, tmp_path):
    locus = locus_of(holed, around="rs50", flank=300)
    _, haplotypes, _ = tables_of(locus, tmp_path)
    panels = panels_of(locus)
    assert texts_of(panels["groups"])[:6] == ["all", "n = 40", "north", "n = 25", "south", "n = 18"]
    lines = {}
    for text in sorted(panels["frequencies"].texts[1:], key=lambda text: text.get_position()):
        lines.setdefault(text.get_position()[1], []).append(text.get_text())
    drawn = {line[0]: line[1:] for line in lines.values() if line[0].startswith("H")}
    rows = {name: [row for row in haplotypes if row["haplotype"] == name] for name in drawn}
    common = [row for row in haplotypes if float(row["frequency"]) >= 0.05]
    assert drawn.keys() == {row["haplotype"] for row in common}
    for name, (*letters, at_lead, everyone, north, south) in drawn.items():
        assert ("".join(letters), at_lead) == (rows[name][0]["alleles"], letters[3])
        expected = [100 * float(row["frequency"]) for row in rows[name]]
        assert [int(everyone), int(north), int(south)] == pytest.approx(expected, abs=0.5)


def test_the_leads_block_has_rows_of_its_own(holed):
    """Even a rare allele of the lead has one."""
    region = locus_of(holed).region
    rarest = SNPS[np.abs(region.allele_frequencies() - 0.5).argmax()]
    position, blocks = 100 * rarest + 100, rows_of(holed / "blocks.tsv")
    block = next(row for row in blocks if int(row["last_pos"]) >= position)
    axes = panels_of(locus_of(holed, around=f"1:{position}"))["block frequencies"]
    start = int(block["first_pos"])
    assert texts_of(axes)[0] == f"Lead's block:\n{block['n_snps']} SNPs from\n{start:,}"
    assert {text.get_text() for text in axes.texts if text.get_color() == LEAD_COLOUR} == {"A", "C"}


@pytest.fixture
def copied(holed, tmp_path):
    for name in ("holed", "holed-north", "holed-south"):
        shutil.copytree(holed.with_name(name), tmp_path / name)
    return tmp_path / "holed"


def test_a_group_of_another_run_is_left_out(copied, caplog):
    replace(stored_manifest(copied.with_name("holed-north")), digest="another").save()
    assert list(locus_of(copied).groups) == ["all", "south"]
    shutil.rmtree(copied.with_name("holed-south"))
    assert list(locus_of(copied).groups) == ["all"]
    assert "'holed-north', 'holed-south'" in caplog.text


def test_a_group_called_all_gets_the_name_of_its_folder(copied):
    replace(stored_manifest(copied), groups={"all": "holed-north"}).save()
    sizes = {name: len(members) for name, members in locus_of(copied).groups.items()}
    assert sizes == {"all": N_SAMPLES, "holed-north": 25}


def test_groups_of_release_0_2_are_known_by_their_receipts(copied, caplog):
    for manifest in copied.parent.glob(f"*/{NAME}"):
        manifest.unlink()
    receipts = copied.with_name("holed-north") / ".pphscan" / "receipts"
    receipts.mkdir()
    write(receipts / "matrix.json", json.dumps({"inputs": ["../holed/work/part-0"]}))
    groups = locus_of(copied).groups
    assert (list(groups), groups["north"].tolist()) == (["all", "north"], list(range(25)))
    assert "whether 'holed-south' are its groups" in caplog.text
    write(receipts / "matrix.json", json.dumps({"inputs": ["work/part-0"]}))
    assert list(locus_of(copied).groups) == ["all"]


# The command


def test_a_half_replaced_folder_is_refused(copied):
    replace(stored_manifest(copied), digest=None).save()
    with pytest.raises(InputError, match="a run was stopped while it replaced these results"):
        locus_of(copied)


def test_the_flags_reach_the_readers(holed, tmp_path):
    rows = ["a b c d e", "acc 5100 0.1 x one", "acc 5200 1e-9 y two", "acc 5300 1e-5 z one"]
    words = ["--gwas", write(tmp_path / "p.txt", "\n".join(rows)), "--alias", "acc"]
    words += ["--gwas-columns", "chrom=a,pos=b,p=c,id=d", "--gwas-where", "e=one"]
    words += ["--around", "1:5150", "--flank", "1kb", "--snps", "rs50,rs52", "--mark", "x"]
    assert plot(holed, tmp_path / "a.svg", *words) == 0
    svg = ElementTree.parse(tmp_path / "a.svg")
    texts = {"".join(text.itertext()) for text in svg.iterfind(".//{*}text")}
    assert {"1:4,150\N{EN DASH}6,150", "r² with z:", "x", "5,150", "2 of", "north", "H1"} <= texts


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--around indel", "ID 'indel' (the run skipped records: 1 not_snp); give its CONTIG:POS"),
        ("--around twice", "2 SNPs have the ID 'twice', at '1:4200', '1:4300'"),
        ("--around .", "has the ID '.'"),
        ("--around 7:100", "no SNPs on a contig '7'"),
        ("--around 1:100-900", "give that to --region"),
        ("--around beta --genes genes.bed", "no gene has the name or ID 'beta'"),
        ("--region 1 --flank 5", "--flank goes with --around"),
        ("--region 1 --gwas-where a=b", "give it with --gwas"),
        ("--region 1 --alias a", "give one of those"),
        ("--region 1 --tables a.svg", "different names"),
        ("--region 1 --snps rs1,rs5O", "no SNP 'rs5O'"),
        ("--region 1 --snps rs1,1:150", "no SNP '1:150'"),
        ("--region 1 --snps twice", "2 SNPs have the ID"),
        ("--region 1 --snps ,", "the list is empty"),
        ("--region 1 --mark absent.txt", "there is no such file"),
        ("--region 1:100-200 --snps rs50", "none of its SNPs lies in 1:100-200"),
    ],
)
def test_mistakes_get_a_message_and_no_figure(holed, tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "genes.bed", "1\t5000\t5500\tALPHA\n")
    assert plot(holed, "a.svg", *words.split()) != 0
    assert message in capsys.readouterr().err
    assert not (tmp_path / "a.svg").exists()
