"""However a list or a config is damaged, it is read or refused with a message."""

import random
from contextlib import suppress

import pytest

from pphscan.config import check_config
from pphscan.config.yaml_text import as_typed, read_config
from pphscan.dataset.groups import read_groups
from pphscan.dataset.regions import check_regions, read_partition_file
from pphscan.dataset.samples import choose_samples
from pphscan.errors import InputError
from pphscan.formats.records import Source
from pphscan.options import Filters
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.genes import find_gene, read_genes
from pphscan.plot.gwas import read_associations

SOURCE = Source(list("12ab"), [], None, list(zip("ffgg", "12ab")))
PIECES = [
    *"\n\n\t ,;\"'#:-.*&!?[]{}%=~019ef\0\xb2\u0663",
    "",
    "",
    "",
    "kb",
    "e999",
    "<<",
    "9" * 5000,
]
TABLE = '"","id","pop"\n"1","a","N"\n"2","b","S"\n'
CONFIG = """datasets:
  a: &a {simulate: {length: 3kb}, samples: [010, no], min_maf: 5%, tolerance: 2}
  b: {<<: *a, sweep: {tolerance: [1%]}, compare: {}, partitions: [gabriel], group_size: 2}
table1: {grid: [{sites: 1, individuals: 1, cases: 1}], time_limit: 2.5}
"""
GENES = "1\t.\tgene\t5\t9\t.\t+\t.\tID=a\n1\t.\texon\t5\t9\t.\t+\t.\tParent=a\n"
P_VALUES = "id,chr,pos,test,p,mlogp\na,1,5,ADD,1e-9,9\nb,1,7,ADD,0,400\nb,1,7,AGE,1,0\n"
REGION = DrawnRegion("1", 1, 100, ["1"])


def read_as_genes(path):
    read_genes(path, REGION)
    find_gene(path, "a", REGION.contigs)


def read_as_config(path):
    as_typed({"datasets": {"a": {"samples": [8, False], "tolerance": 2}}}, [path])
    check_config(read_config(path))


READERS = {
    "samples": (TABLE, lambda path: choose_samples(SOURCE, Filters(samples=path))),
    "groups": (TABLE, lambda path: read_groups(path, SOURCE, SOURCE.samples)),
    "clusters": ("f 1 N\ng a S\n", lambda path: read_groups(path, SOURCE, SOURCE.samples)),
    "regions": (
        ",chr,start,end\n1,1,5,3e2\n2,1:5-9\n",
        lambda path: check_regions(path, "1"),
    ),
    "blocks": ("1 5 9 a\n2 5 9 b\n", read_partition_file),
    "genes": (GENES, read_as_genes),
    "gene table": ("#chr start end name\n1 5 9 a 0 + 0 0 0 2 1,1, 0,3,\n", read_as_genes),
    "p-values": (P_VALUES, lambda path: read_associations(path, REGION, snps=[("a", 5)])),
    "config": (CONFIG, read_as_config),
}


@pytest.mark.parametrize("kind", READERS)
def test_no_damage_gives_a_traceback(kind, tmp_path):
    clean, read = READERS[kind]
    chance, path = random.Random(1), tmp_path / "damaged"
    for _ in range(150):
        text = clean
        for _ in range(chance.randint(1, 4)):
            start = chance.randrange(len(text) + 1)
            text = text[:start] + chance.choice(PIECES) + text[start + chance.choice([0, 1, 4]) :]
        path.write_text(text, encoding="utf-8")
        with suppress(InputError):
            read(str(path))
