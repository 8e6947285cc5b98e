"""The tutorial's commands run as they stand, and give what the page says."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd

from files import summary_of

TOP = Path(__file__).parents[1]
PAGE = (TOP / "docs" / "tutorial.md").read_text()
STEPS = re.findall(r"(?ms)^## \d\. .*?(?=^## )", PAGE)
PPHSCAN = f'pphscan() {{ {shlex.quote(sys.executable)} -m pphscan "$@"; }}\n'


def fenced(language, step):
    return "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", step))


def paste(step, folder):
    """Run a step's commands. They must print each line that it shows, whatever the spacing."""
    command = ["bash", "-e", "-c", PPHSCAN + fenced("sh", step)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "warning" not in done.stderr
    printed = [line.split() for line in (done.stdout + done.stderr).splitlines()]
    for line in fenced("text", step).splitlines():
        assert line.split() in printed
    return " ".join(step.split())


def table(path):
    return pd.read_csv(path, sep="\t")


def hotspots():
    """The start and end of each, in the demo's map."""
    rows = pd.read_csv(TOP / "config" / "hotspots.txt", sep=" ", comment="#")
    positions, rates = rows["position"], rows["rate(cM/Mb)"]
    return list(zip(positions[rates > 1], positions.shift(-1)[rates > 1]))


def boundaries_by_rho(people):
    """The positions on either side of each boundary, the strongest first."""
    blocks = table(people / "blocks.tsv")
    blocks["next_pos"] = blocks["first_pos"].shift(-1)
    ranked = blocks[:-1].sort_values("rho_to_next", ascending=False)
    return list(zip(ranked["last_pos"], ranked["next_pos"]))


def check_the_first_run(text, results):
    blocks = table(results / "people/comparison.tsv").set_index("partition")["blocks"]
    assert f"true haplotypes need only {blocks['true_haplotypes']} blocks" in text


def check_the_hotspots(text, results):
    known = hotspots()
    assert len(known) == 10
    for left, right in boundaries_by_rho(results / "people")[:10]:
        assert any(start < right and left < end for start, end in known)
    [correlation] = table(results / "people/truth.tsv")["rho_correlation"]
    assert f"correlation with the true map is {correlation:.2f}" in text
    assert summary_of(results / "people")["suspect_samples"] == {}


def check_the_groups(text, results):
    island, mainland = results / "people-island", results / "people-mainland"
    counts = summary_of(island)["blocks"], summary_of(mainland)["blocks"]
    assert "the island {} blocks, and the mainland {}.".format(*counts) in text
    slow, quick = (table(group / "ld_decay.tsv") for group in (island, mainland))
    assert (slow["r2"] > quick["r2"])[slow["min_bp"].between(1000, 100_000)].all()


def check_the_locus(text, folder):
    assert (folder / "locus.png").read_bytes().startswith(b"\x89PNG")
    assert (615_000, 617_000) in hotspots()
    blocks = table(folder / "results/people/blocks.tsv")
    [n_snps] = blocks.query("first_pos <= 625893 <= last_pos")["n_snps"]
    assert f"a block of {n_snps} SNPs" in text
    haplotypes = table(folder / "locus/haplotypes.tsv").set_index(["haplotype", "group"])
    share = haplotypes["frequency"]["H1"]
    assert f"{share['island']:.0%} on the island and {share['mainland']:.0%} on the" in text
    assert len(table(folder / "locus/carriers.tsv")) == 200


def test_the_tutorial(tmp_path):
    first_run, tolerance, recombination, locus = STEPS
    results = tmp_path / "results"
    check_the_first_run(paste(first_run, tmp_path), results)
    paste(tolerance, tmp_path)
    text = paste(recombination, tmp_path)
    check_the_hotspots(text, results)
    check_the_groups(text, results)
    check_the_locus(paste(locus, tmp_path), tmp_path)
    report = (results / "report.html").read_text()
    headings = re.findall(r"(?<!\*)\*(\w[\w ]+)\*(?!\*)", PAGE)
    assert headings
    assert [heading for heading in headings if heading not in report] == []
