"""What `pphscan run` settles before it starts Snakemake."""

import os
from pathlib import Path

import pytest

from files import write
from pphscan.cli.main import main


@pytest.fixture(autouse=True)
def launched(tmp_path, monkeypatch):
    """The configs that Snakemake would have got."""
    configs = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pphscan.pipeline.launch.launch", lambda config, *_: configs.append(config))
    return configs


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "one of the three"),
        ("a.vcf --demo", "one of the three"),
        ("--demo --name a", "--name goes with input files"),
        ("-", "the pipeline reads files"),
        ("pipe", "the pipeline reads files"),
        ("a.vcf --compare pph", "'pph' cannot name a partition"),
        ("out/a/a.vcf", "the results would replace this input"),
    ],
)
def test_mistakes_get_a_message_and_no_run(words, message, launched, capsys):
    Path("out/a").mkdir(parents=True)
    for name in ("a.vcf", "pph", "out/a/a.vcf"):
        write(Path(name), "")
    os.mkfifo("pipe")
    assert main(["run", *words.split(), "--out", "out"]) == 1
    assert message in capsys.readouterr().err
    assert not launched


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (["cohort.vcf.gz"], "cohort"),
        (["cohort.chr1.vcf", "cohort.chr10.vcf"], "cohort"),
        (["chr1.vcf", "chr2.vcf"], "dataset"),
        (["logs.vcf"], "dataset"),
        (["a&b.vcf"], "a_b"),
    ],
)
def test_a_dataset_is_named_after_its_files(files, name, launched):
    for file in files:
        write(Path(file), "")
    assert main(["run", *files, "--out", "out"]) == 0
    assert list(launched[0]["datasets"]) == [name]
