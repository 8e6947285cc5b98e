"""What the report calls things."""

_PARTITIONS = {
    "pph": "PPH",
    "four_gamete": "Four gametes, genotypes",
    "true_haplotypes": "Four gametes, true haplotypes",
}

SKIPPED = {
    "filtered": "FILTER is neither PASS nor a dot",
    "no_genotypes": "FORMAT has no GT",
    "monomorphic": "fewer than two alleles are called",
    "multiallelic": "more than two alleles are called",
    "not_snp": "a called allele is not one of A, C, G and T",
    "shared_position": "another SNP has the same position",
    "low_maf": "the minor allele is rarer than min_maf",
    "high_missing": "more calls are missing than max_missing",
}

PARAMETERS = {
    "recombination_rate": "recombination rate",
    "mutation_rate": "mutation rate",
    "population_size": "population size",
    "length": "sequence length",
    "individuals": "sample size",
    "min_maf": "MAF cut-off",
    "max_missing": "missingness cut-off",
    "missing_rate": "missing rate",
    "error_rate": "error rate",
}


def partition_name(name: str) -> str:
    return _PARTITIONS.get(name, name)
