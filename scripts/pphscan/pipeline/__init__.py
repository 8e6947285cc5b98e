"""What the Snakemake workflow needs: its stages, its jobs, and the folders that they fill.

Results cannot mix, because of three rules:

1. A job works in a hidden folder whose path has a digest of all that shapes its results
   (`plan.py`). Other options or inputs are another folder, under any Snakemake profile.
2. One last job puts all of a dataset's results in place (`jobs/publish.py`).
3. Only the unchanged files that a folder's own manifest lists are ever replaced (`folders/`).
"""
