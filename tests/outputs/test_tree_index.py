"""The tree files have the index that tskit itself would build."""

import numpy as np
import pytest
import tskit

from files import mosaic, vcf_text, write
from in_process import draw_quickly, run


@pytest.mark.parametrize("settings", [{}, {"tolerance": 2}, {"root": "ref"}])
def test_the_index_is_that_of_tskit(settings, tmp_path, monkeypatch):
    draw_quickly(monkeypatch)
    text = vcf_text(mosaic(3, n_individuals=20, n_snps=300, missing=0.03, trees=30))
    dataset = {"input": str(write(tmp_path / "a.vcf", text)), "phase": True, **settings}
    run({"d": dataset}, tmp_path / "out")
    [path] = tmp_path.glob("out/d/trees/*.trees")
    written = tskit.load(path).dump_tables()
    rebuilt = written.copy()
    rebuilt.drop_index()
    rebuilt.build_index()
    assert len(set(written.edges.left)) > 5
    for order in ("edge_insertion_order", "edge_removal_order"):
        assert np.array_equal(getattr(written.indexes, order), getattr(rebuilt.indexes, order))
