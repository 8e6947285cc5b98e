"""Statistical phasing and imputation of a window of SNPs, by Li and Stephens' copying model.

Start with `window.py`, which puts the other modules together, and `copying.py`, the model itself.
None of this knows about blocks: `blocks/steering.py` turns the result into exact solutions.
"""
