from pathlib import Path

from pphscan.pipeline.job import job

with job() as snakemake:
    from pphscan.blocks.sweep import sweep_rows
    from pphscan.io.atomic import write_lines
    from pphscan.io.store import load_genotypes
    from pphscan.io.tables import table_lines

    stored = load_genotypes(snakemake.input[0]) if snakemake.input else None
    table, params = Path(snakemake.output[0]), snakemake.params
    write_lines(table, table_lines(sweep_rows(params.cases, params.settings, stored, table.parent)))
