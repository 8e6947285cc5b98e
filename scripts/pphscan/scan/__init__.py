"""The sliding window: the longest solvable interval from every SNP."""
