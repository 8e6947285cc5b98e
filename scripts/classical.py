from pphscan.pipeline.job import job

with job() as snakemake:
    from pphscan.dataset.store import load_genotypes
    from pphscan.pipeline.datasets import read_shape
    from pphscan.studies.classical import find_candidates, save_candidates

    genotypes, partition = load_genotypes(snakemake.input.genotypes), snakemake.wildcards.partition
    snps = read_shape(snakemake.input.shape).snps(int(snakemake.wildcards.chunk))
    candidates = find_candidates(genotypes, partition, snps, snakemake.threads)
    save_candidates(partition, candidates, snakemake.output[0])
