"""Formats that pphscan knows but does not read, each with the way to convert it."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.io.paths import beside

Test = Callable[[Path, bytes], bool]


class Foreign(NamedTuple):
    """In `way_out`, {file} is the path, and {stem} the path without its suffix."""

    name: str
    matches: Test
    way_out: str


def _starts(pattern: bytes) -> Test:
    return lambda path, head: re.match(pattern, head) is not None


def _named(*suffixes: str) -> Test:
    return lambda path, head: path.name.lower().removesuffix(".gz").endswith(suffixes)


def _has_beside(*suffixes: str) -> Test:
    return lambda path, head: all(beside(path, suffix).exists() for suffix in suffixes)


def _all(*tests: Test) -> Test:
    return lambda path, head: all(test(path, head) for test in tests)


def _any(*tests: Test) -> Test:
    return lambda path, head: any(test(path, head) for test in tests)


# Pieces of the patterns below. No allele here could be a call of a text matrix.
_CELL, _NUMBER, _ALLELE = rb"\S+[ \t]+", rb"-?\d+[ \t]+", rb"[ACGTBDI]+[ \t]+"
_SITE = rb"(?:%b){1,3}%b%b%b" % (_CELL, _NUMBER, _ALLELE, _ALLELE)
_LETTER_CALLS = rb"(?:0+[ \t]+)*[ACGT]{1,2}(?:[ \t]+[ACGT0]{1,2})+(?:\s|$)"
# Above a DArT report's header, lines about the plates have a * for each column that is no sample.
_DART_PLATES = rb'("?\*"?[,;\t]){3}'
_DART_HEADER = (
    rb'(.*\n){0,9}?(.{0,40}[,;\t])?"?'
    rb'((Allele|Clone)ID"?[,;\t].{0,99}(Sequence|CallRate)|(Allele|Trimmed)Sequence)'
)
_DIGIT_LINE = _starts(rb"[0129]+(\r?\n|$)")
_XZ_OR_BZIP2 = _starts(rb"\xfd7zX|BZh\d")

_TO_PGEN = "--make-pgen --out {stem}"
_WHICH_IS_REF = " (write ref-last if REF is the second allele)"
_CONVERTF = (
    "convert it with EIGENSOFT's convertf -p PARFILE, where PARFILE names the .geno, .snp and .ind "
    "files and has 'outputformat: PACKEDPED'"
)
_CALL_GENOTYPES = "call genotypes first: bcftools mpileup -f REF.fa {file} | bcftools call -mv"

FOREIGN = (
    Foreign(
        "a BGEN file",
        _any(_starts(rb"(?s).{16}bgen"), _all(_named(".bgen"), _starts(rb"(?s).{16}\0{4}"))),
        f"convert it with: plink2 --bgen {{file}} ref-first --sample {{stem}}.sample {_TO_PGEN}"
        + _WHICH_IS_REF,
    ),
    Foreign("a packed EIGENSTRAT file", _starts(rb"T?GENO +\d+ +\d+ "), _CONVERTF),
    Foreign(
        "an EIGENSTRAT file, with a row for each SNP",
        _all(
            _DIGIT_LINE,
            _any(
                _has_beside(".snp", ".ind"),
                _all(_named("geno"), _any(_has_beside(".snp"), _starts(rb"[012\s]*9"))),
            ),
        ),
        _CONVERTF,
    ),
    Foreign(
        "PLINK's .traw",
        _starts(rb"CHR\s+SNP\s+\(C\)M\s+POS\s+COUNTED"),
        "give the .bed or .pgen that it came from, or convert it with: plink2 --import-dosage "
        "{file} skip0=1 skip1=2 id-delim=_ chr-col-num=1 pos-col-num=4 ref-first "
        f"--fam {{stem}}.fam {_TO_PGEN}",
    ),
    Foreign(
        "PLINK's .tped",
        _any(_named(".tped"), _starts(_CELL * 2 + rb"[\d.]+[ \t]+" + _NUMBER + _ALLELE * 3)),
        "convert it with: plink --tped {file} --tfam {stem}.tfam --make-bed --out {stem}",
    ),
    Foreign(
        "PLINK's .lgen",
        _named(".lgen"),
        "convert it with: plink --lfile {stem} --make-bed --out {stem}",
    ),
    Foreign(
        "a pedigree file",
        _starts(_CELL * 4 + rb"[012][ \t]+" + _CELL + _LETTER_CALLS),
        "name it {stem}.ped, and put its .map or .info file beside it",
    ),
    Foreign(
        "an Oxford .haps file, with a row for each SNP",
        _all(_named(".haps", ".hap"), _starts(_SITE)),
        f"convert it with: plink2 --haps {{file}} ref-first --sample {{stem}}.sample {_TO_PGEN}"
        + _WHICH_IS_REF,
    ),
    Foreign(
        "an IMPUTE haplotype file, with a row for each SNP",
        _all(_starts(rb"[01] [01]\s"), _any(_has_beside(".legend"), _has_beside(".legend.gz"))),
        "convert it with: plink2 --haps {file} ref-first --legend {stem}.legend CHROMOSOME "
        + _TO_PGEN
        + _WHICH_IS_REF,
    ),
    Foreign(
        "an Oxford .gen or .haps file",
        _starts(_SITE + rb"[01][\d.]*[ \t]+[01]"),
        f"convert it with: plink2 --gen {{file}} ref-first --sample {{stem}}.sample {_TO_PGEN}"
        " (write --haps for haplotypes, and ref-last if REF is the second allele)",
    ),
    Foreign(
        "a BED file of regions, not PLINK's .bed",
        _all(_named(".bed"), _starts(rb"track |browser |" + _CELL + _NUMBER + rb"\d\d")),
        "give it to --region or --compare, with genotypes as the input",
    ),
    Foreign(
        "a GDS file",
        _starts(rb"COREARRAY"),
        "write a VCF from R with SeqArray::seqGDS2VCF, or a .bed with SNPRelate::snpgdsGDS2BED",
    ),
    Foreign(
        "an HDF5 file",
        _starts(rb"\x89HDF\r\n"),
        "export a VCF from the program that wrote it, or give the VCF that it was made from",
    ),
    Foreign(
        "R data",
        _any(
            _starts(rb"RD[ABX][23]\n|X\n\0\0\0"),
            _all(_XZ_OR_BZIP2, _named(".rds", ".rda", ".rdata")),
        ),
        "load it in R, and save the genotypes with: write.csv(matrix, 'genotypes.csv')",
    ),
    Foreign(
        "a workbook",
        _any(
            _starts(rb"\xd0\xcf\x11\xe0|(?s:PK\x03\x04.*(xl/|opendocument\.spreadsheet))"),
            _all(_starts(rb"PK\x03\x04"), _named(".xlsx", ".xlsm", ".ods", ".numbers")),
        ),
        "save the sheet of genotypes as CSV, or run: soffice --convert-to csv {file}",
    ),
    Foreign(
        "a NumPy array",
        _starts(rb"\x93NUMPY"),
        "pass it to pphscan.longest_intervals, or save it with numpy.savetxt(..., fmt='%d')",
    ),
    Foreign(
        "a Parquet or Arrow table",
        _starts(rb"PAR1[\0-\x1f]|ARROW1\0"),
        "load it with pandas, and save it with to_csv",
    ),
    Foreign(
        "a tree sequence compressed by tszip",
        _all(_starts(rb"PK\x03\x04"), _named(".tsz")),
        "unpack it with: tsunzip {file}",
    ),
    Foreign(
        "a file of aligned reads (SAM, BAM or CRAM)",
        _starts(rb"BAM\x01|CRAM[\x01-\x04]|@(HD\tVN|SQ\tSN):"),
        _CALL_GENOTYPES,
    ),
    Foreign(
        "a FASTQ file of reads",
        _starts(rb"@.*\n[ACGTN]+\r?\n\+"),
        "align them to a reference, and call genotypes to get a VCF",
    ),
    Foreign(
        "a FASTA file",
        _starts(rb">.*\n(?!NA)(?i:[ACGTURYSWKMN-]{4})"),
        "if it is an alignment, convert it with: snp-sites -v -o {stem}.vcf {file}",
    ),
    Foreign(
        "an Illumina final report",
        _starts(rb"\[Header\]"),
        "export .ped and .map files with GenomeStudio's PLINK plug-in",
    ),
    Foreign(
        "a DArT report",
        _starts(_DART_PLATES + b"|" + _DART_HEADER),
        "in R, read it with dartR's gl.read.dart, and write a VCF with gl2vcf, whose snp_chr and "
        "snp_pos name the columns of chromosome and position",
    ),
    Foreign(
        "the transposed output of scrm",
        _starts(rb"(?s).*\ntransposed segsites: "),
        "simulate it again without -transpose-segsites",
    ),
    Foreign("gzipped twice", _starts(rb"\x1f\x8b"), "unpack it once with: gunzip {file}"),
    Foreign("an index", _starts(rb"(TBI|CSI|BAI)\x01"), "give the file that it belongs to"),
    Foreign(
        "a Git LFS pointer, not the data",
        _starts(rb"version https://git-lfs"),
        "fetch the data with: git lfs pull",
    ),
    Foreign(
        "a web page",
        _starts(rb"(?i)\s*<(!doctype html|html)"),
        "the download failed, so fetch the file again from its direct link",
    ),
)


def refuse_foreign(path: str, head: bytes) -> None:
    """Raise InputError if the file, whose first bytes are `head`, is in one of these formats."""
    for foreign in FOREIGN:
        if foreign.matches(Path(path), head):
            names = {"file": shlex.quote(path), "stem": shlex.quote(str(beside(path, "")))}
            raise InputError(
                f"this is {foreign.name}, which pphscan does not read; "
                + foreign.way_out.format_map(names)
            )
