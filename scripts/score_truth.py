from pathlib import Path

from pphscan.pipeline.job import job

with job() as snakemake:
    from pphscan.blocks.truth import Truth
    from pphscan.io.atomic import write_lines
    from pphscan.io.store import load_genotypes
    from pphscan.io.tables import table_lines
    from pphscan.io.trees import load_trees
    from pphscan.scan.dataset import load_intervals

    given, params = snakemake.input, snakemake.params
    trees, genotypes = load_trees(Path(params.truth[0])), load_genotypes(given.genotypes)
    score = Truth(trees, genotypes, params.root).score(load_intervals(given.lengths))
    write_lines(snakemake.output[0], table_lines([score]))
