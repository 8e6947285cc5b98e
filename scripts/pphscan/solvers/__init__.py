"""Solvers for one genotype matrix. They know arrays, never files."""
