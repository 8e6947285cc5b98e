from pphscan.pipeline.job import job

with job() as snakemake:
    from pphscan.blocks.findings import load_findings
    from pphscan.dataset.store import load_genotypes
    from pphscan.io.atomic import atomic
    from pphscan.options import ScanOptions
    from pphscan.outputs.describe import describe_blocks
    from pphscan.pipeline.datasets import read_shape

    given, params = snakemake.input, snakemake.params
    snps = read_shape(given.shape).snps(int(snakemake.wildcards.chunk))
    genotypes, findings = load_genotypes(given.genotypes), load_findings(given.lengths)
    options, wanted = ScanOptions(**params.options), (params.phase, params.haplotypes)
    with atomic(snakemake.output[0]) as folder:
        describe_blocks(genotypes, findings, options, snps, folder, *wanted, snakemake.threads)
