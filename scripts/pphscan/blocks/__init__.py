"""Block partitions: their statistics, phasing and comparison."""
