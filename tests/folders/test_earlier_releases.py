"""Results folders of releases 0.1 and 0.2 resume.

`stored/` has what each wrote for `TEXT` with --phase, and 0.2 also with --haplotypes and
--tolerance 1. The report is cut short, and the PNG files are left out.
"""

import shutil
from pathlib import Path

import pytest

from files import mosaic, vcf_text, write
from in_process import JobFailedError, draw_quickly, results_in, run, visible
from pphscan.cli.main import main
from pphscan.errors import InputError

TEXT = vcf_text(mosaic(1, n_individuals=6, n_snps=40, trees=3))
DATASETS, OUT = {"d": {"input": "a.vcf"}}, Path("out")


@pytest.fixture(params=["0.1", "0.2", "0.2 without hidden files"])
def release(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draw_quickly(monkeypatch)
    write(Path("a.vcf"), TEXT)
    version, *without = request.param.split()
    archive = Path(__file__).with_name("stored") / f"results-{version}.tar.gz"
    shutil.unpack_archive(archive, "unpacked", filter="data")
    shutil.copytree("unpacked", OUT, ignore=shutil.ignore_patterns(".*") if without else None)
    return request.param


def test_their_results_are_replaced_and_the_users_files_stay(release):
    mine = ["d/tags.txt", "d/truth.trees", "d/logs/mine.log", "d/trees/a.trees", "d/work/notes.txt"]
    mine += ["d/work/notes.json", "d/work/figures/mine.pdf", "d/figures/table1.png"]
    for name in mine:
        (OUT / name).parent.mkdir(exist_ok=True)
        write(OUT / name, "mine")
    write(Path("a.vcf"), TEXT[:-5])
    with pytest.raises(JobFailedError):  # Its job replaces a log that told of their files.
        run(DATASETS, OUT)
    write(Path("a.vcf"), TEXT)
    run(DATASETS, OUT), run(DATASETS, Path("fresh"))
    assert visible(OUT).keys() == visible(Path("fresh")).keys() | set(mine)
    assert results_in(OUT).items() >= results_in(Path("fresh")).items()


def test_an_edited_result_is_not_replaced(release):
    text = (OUT / "d/blocks.tsv").read_text()
    write(OUT / "d/blocks.tsv", f"{text}mine\n" if release == "0.2" else f"mine\n{text}")
    with pytest.raises(InputError, match=r"blocks\.tsv: pphscan did not write this file[^.]*$"):
        run(DATASETS, OUT)


def test_scan_replaces_them_too(release):
    assert main(["scan", "a.vcf", "--out", "out/d"]) == 0
    assert len(visible(OUT / "d")) == 5
    assert not (OUT / "report.html").exists()
