"""Readers and writers. They know files, never solvers."""
