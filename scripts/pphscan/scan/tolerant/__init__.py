"""The scan under a tolerance: runs of SNPs that are solvable once a few individuals are set aside.

A window of SNPs *fits* if setting aside at most `tolerance` individuals leaves it with a perfect
phylogeny. To decide that, the search goes round these stages:

1. List the window's *incompatibilities*: pairs of SNPs that show all four gametes. Each has up to
   four *remedies*, which are to set aside all the carriers of one gamete (`incompatibilities.py`).
2. Make a *selection*: few individuals who include a whole remedy of every incompatibility. This is
   a branch and bound (`branching.py`, `pruning.py`). If no selection is small enough, the window
   does not fit.
3. Test the individuals who are left, exactly (`exact_test.py`). If they pass, the window fits.
4. Unphased genotypes can fail though no pair of SNPs shows four gametes. The window is then shrunk
   to a few SNPs and individuals that still fail (`obstruction.py`). One of those individuals must
   go, which is a new incompatibility, and the search returns to stage 2.

`ends.py` slides such a window along the SNPs, to find the longest run that fits from each.
`costs.py` then places the blocks' boundaries so that the fewest individuals are set aside.

The problem is NP-hard, so the work has a budget (`state.py`). A window that the budget does not
decide is OPEN, and whatever rests on it is reported as a bound.

Every kernel above the exact test compiles all of it again, which takes seconds. So only three are:
`check_selection` and its two callers. Two of them have an inner function, which numba pastes in.
Those two must not write to an array within a tuple that they made: numba would drop the write.
"""
