from pphscan.pipeline.job import job

with job() as snakemake:
    from pphscan.dataset.store import load_genotypes
    from pphscan.options import ScanOptions
    from pphscan.pipeline.datasets import read_shape
    from pphscan.scan.dataset import save_intervals, scan_dataset

    genotypes = load_genotypes(snakemake.input.genotypes)
    snps = read_shape(snakemake.input.shape).snps(int(snakemake.wildcards.chunk))
    options = ScanOptions(**snakemake.params.options)
    save_intervals(scan_dataset(genotypes, options, snps, snakemake.threads), snakemake.output[0])
