"""The words by which a table says what a column holds. Each pattern must match a whole cell."""

import re


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_ID = r"([ _.]?(id|name))?"

SAMPLE_NAMES = _words(rf"|i?id|names?|(sample|ind|indiv|individual|taxon)s?{_ID}|taxa")
SNP_NAMES = _words(rf"(rs#?|snps?|markers?|variants?|locus|loci){_ID}")
NAMES = _words(f"{SAMPLE_NAMES.pattern}|{SNP_NAMES.pattern}")
CONTIG = _words(r"chr|chrom|chromosome|contig")
POSITION = _words(r"(pos|position)([ _.]*\(?bp[).]?)?|bp")
REF = _words(r"ref(erence)?([ _.]?(allele|base))?|alleles")

ABOUT_A_SAMPLE = _words(
    r"sex|gender|age|(pheno|phenotype|trait)[ _.]?\d*|status|affected|affection|case"
    r"|disease|diagnosis|outcome|class"
    rf"|case[ _./]?control|(pop|population|group|fam|family){_ID}|fid|pat|mat|father|mother"
)
ABOUT_A_SNP = _words(rf"{CONTIG.pattern}|{POSITION.pattern}|ref|alleles|cm|alt|strand")
# Among calls that are letters, a column of alleles would pass for a homozygous sample.
ABOUT_A_SNP_IN_LETTERS = _words(
    rf"{ABOUT_A_SNP.pattern}|{REF.pattern}|allele[ _.]?[012ab]"
    r"|(alt|alternate|alternative|major|minor|ancestral|derived)([ _.]?(allele|base))?"
)
LEADING = _words(f"{NAMES.pattern}|{ABOUT_A_SAMPLE.pattern}|{CONTIG.pattern}")

# Names, not headings: rs123, SNP_7, chr1:5000, 1:5000:A:G, chr1_5000 and TASSEL's S1_5000.
LIKE_A_SNP = _words(r"(rs|snp|marker|locus)[_.-]?\d+(_\w+)?|\w+:\d+(\D.*)?|(chr\w+|S\d+)_\d{3,}")
LIKE_A_SAMPLE = _words(r"(sample|ind|indiv|individual|tsk)[_.-]?\d+|(NA|HG)\d{5}")
