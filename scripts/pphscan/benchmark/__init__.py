"""Benchmarks: the published timing table, and the speed and memory targets."""
