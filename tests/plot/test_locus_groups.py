"""The groups of a locus's dataset, and their haplotypes' frequencies in the figure."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from files import rows_of, write
from holed_run import (
    N_SAMPLES,
    SNPS,
    locus_of,
    panels_of,
    tables_of,
    texts_of,
)
from pphscan.errors import InputError
from pphscan.folders.manifest import NAME, stored_manifest
from pphscan.plot import frequency_panels
from pphscan.plot.style import LEAD_COLOUR

pytestmark = pytest.mark.xdist_group("locus")


def test_the_figure_has_the_frequencies_of_the_table(holed, tmp_path):
    locus = locus_of(holed, around="rs50", flank=300)
    _, haplotypes, _ = tables_of(locus, tmp_path)
    panels = panels_of(locus)
    assert texts_of(panels["groups"])[:3] == ["all\nn = 40", "north\nn = 25", "south\nn = 18"]
    lines = {}
    for text in sorted(panels["frequencies"].texts, key=lambda text: text.get_position()):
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
    assert axes.get_ylabel() == f"Lead's block:\n{block['n_snps']} SNPs from\n{start:,}"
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


def test_a_half_replaced_folder_is_refused(copied):
    replace(stored_manifest(copied), digest=None).save()
    with pytest.raises(InputError, match="a run was stopped while it replaced these results"):
        locus_of(copied)


def test_without_a_lead_or_a_common_haplotype_the_longest_block_has_rows(holed, monkeypatch):
    monkeypatch.setattr(frequency_panels, "_COMMON", 0.9)
    locus = locus_of(holed)
    panels, region = panels_of(locus), locus.region
    longest = max(len(region.snps_in(block)) for block in region.blocks)
    assert "frequencies" not in panels
    assert panels["block frequencies"].get_ylabel().startswith(f"Longest block:\n{longest} SNPs")
