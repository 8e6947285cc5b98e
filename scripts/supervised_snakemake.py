"""`pphscan run` starts Snakemake through this. Python imports the pphscan beside it, if any."""

from pphscan.pipeline.supervised import main

main()
