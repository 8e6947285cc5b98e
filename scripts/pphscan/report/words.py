"""How the report words the keys of `summary.json`, and writes numbers."""

SKIPPED = {
    "filtered": "FILTER is not a dot, and none of its values is PASS",
    "no_genotypes": "FORMAT has no GT",
    "unplaced": "the SNP has no contig or no position",
    "monomorphic": "fewer than two alleles are called",
    "multiallelic": "more than two alleles are called",
    "not_snp": "the two called alleles do not differ in exactly one base",
    "duplicate": "an earlier record has the same position, alleles and calls",
    "shared_position": "another SNP has the same position",
    "low_maf": "the minor allele is rarer than min_maf",
    "high_missing": "more calls are missing than max_missing",
}

# Counts that are listed under "What was kept", unless they are 0.
COUNTS = {
    "weak_calls": "calls made missing for their depth or quality",
    "failed_calls": "calls made missing because their FT fails",
    "half_calls": "half calls, such as 0/.",
    "het_calls": "heterozygous calls made missing by hets",
    "male_het_calls": "heterozygous calls of males on X or Y, made missing",
    "mt_het_calls": "heterozygous calls on MT, made missing",
    "unphased_calls": "heterozygous calls without a phase, made missing",
    "haploid_calls": "haploid calls",
    "zero_depth_calls": "calls of 0/0 at a depth of 0",
    "phase_breaks": "breaks between phase sets",
}

ROOTS = {"unknown": "unknown", "ref": "REF", "aa": "the ancestral allele"}


def number(value: object) -> str:
    """A table's cell: text as it is, and a number with commas and at most one decimal.

    >>> number(12345), number(2.0), number(2.26), number(None)
    ('12,345', '2', '2.3', 'none')
    """
    if isinstance(value, int | float):
        return f"{value:,.1f}".removesuffix(".0")
    return value if isinstance(value, str) else "none"


def percent(part: float | None, whole: float | None = 1) -> str:
    """A share as a percentage, with enough digits that a small one does not read as 0.

    >>> percent(1, 8), percent(0.000123), percent(1), percent(3, 0)
    ('12.5%', '0.012%', '100%', 'none')
    """
    if part is None or not whole:
        return "none"
    share = 100 * part / whole
    return f"{share:.2g}%" if share < 1 else f"{share:.1f}%".replace("100.0", "100")
