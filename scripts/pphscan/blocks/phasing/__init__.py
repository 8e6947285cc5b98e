"""Choosing a likely solution of a block: guess from the flanking SNPs, then steer toward the guess.

`guess.py` phases and fills a window of SNPs statistically, with no regard to blocks.
`steering.py` then finds an exact solution of each block that keeps as much of that as it can.
"""
