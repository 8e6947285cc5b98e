"""Formats that pphscan knows but does not read, each with the way to convert it."""

import re
import shlex
from collections.abc import Iterator
from itertools import chain

from pphscan.errors import InputError
from pphscan.io.paths import beside

# What a file may be, each with advice. The first counts.
Matches = Iterator[tuple[str, str]]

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


class _File:
    """What shows a file's format. `path` and `stem` are quoted, for the commands in messages."""

    def __init__(self, name: str, head: bytes) -> None:
        self._name, self._head = name, head
        self.path, self.stem = shlex.quote(name), shlex.quote(str(beside(name, "")))

    def starts(self, pattern: bytes) -> bool:
        return re.match(pattern, self._head) is not None

    def is_named(self, *suffixes: str) -> bool:
        return self._name.lower().removesuffix(".gz").endswith(suffixes)

    def has_beside(self, suffix: str) -> bool:
        return beside(self._name, suffix).exists()


def refuse_foreign(path: str, head: bytes) -> None:
    """Raise InputError if the file, whose first bytes are `head`, is in one of these formats."""
    families = (_eigenstrat, _plink, _oxford, _containers, _sequences, _reports, _mishaps)
    file = _File(path, head)
    for name, advice in chain.from_iterable(family(file) for family in families):
        raise InputError(f"this is {name}, which pphscan does not read; {advice}")


def _eigenstrat(file: _File) -> Matches:
    convertf = (
        "convert it with EIGENSOFT's convertf -p PARFILE, where PARFILE names the .geno, .snp and "
        ".ind files and has 'outputformat: PACKEDPED'"
    )
    if file.starts(rb"T?GENO +\d+ +\d+ "):
        yield "a packed EIGENSTRAT file", convertf
    has_both_lists = file.has_beside(".snp") and file.has_beside(".ind")
    is_geno = file.is_named("geno") and (file.has_beside(".snp") or file.starts(rb"[012\s]*9"))
    if file.starts(rb"[0129]+(\r?\n|$)") and (has_both_lists or is_geno):
        yield "an EIGENSTRAT file, with a row for each SNP", convertf


def _plink(file: _File) -> Matches:
    path, stem = file.path, file.stem
    to_bed = f"--make-bed --out {stem}"
    if file.starts(rb"CHR\s+SNP\s+\(C\)M\s+POS\s+COUNTED"):
        yield (
            "PLINK's .traw",
            "give the .bed or .pgen that it came from, or convert it with: plink2 --import-dosage "
            f"{path} skip0=1 skip1=2 id-delim=_ chr-col-num=1 pos-col-num=4 ref-first "
            f"--fam {stem}.fam --make-pgen --out {stem}",
        )
    if file.is_named(".tped") or file.starts(_CELL * 2 + rb"[\d.]+[ \t]+" + _NUMBER + _ALLELE * 3):
        yield "PLINK's .tped", f"convert it with: plink --tped {path} --tfam {stem}.tfam {to_bed}"
    if file.is_named(".lgen"):
        yield "PLINK's .lgen", f"convert it with: plink --lfile {stem} {to_bed}"
    if file.starts(_CELL * 4 + rb"[012][ \t]+" + _CELL + _LETTER_CALLS):
        yield "a pedigree file", f"name it {stem}.ped, and put its .map or .info file beside it"
    if file.is_named(".bed") and file.starts(rb"track |browser |" + _CELL + _NUMBER + rb"\d\d"):
        advice = "give it to --region or --compare, with genotypes as the input"
        yield "a BED file of regions, not PLINK's .bed", advice


def _oxford(file: _File) -> Matches:
    def plink2(flag: str, companion: str = f"--sample {file.stem}.sample", note: str = "") -> str:
        return (
            f"convert it with: plink2 {flag} {file.path} ref-first {companion} --make-pgen "
            f"--out {file.stem} (write {note}ref-last if REF is the second allele)"
        )

    is_unmarked_bgen = file.is_named(".bgen") and file.starts(rb"(?s).{16}\0{4}")
    if file.starts(rb"(?s).{16}bgen") or is_unmarked_bgen:
        yield "a BGEN file", plink2("--bgen")
    if file.is_named(".haps", ".hap") and file.starts(_SITE):
        yield "an Oxford .haps file, with a row for each SNP", plink2("--haps")
    if file.starts(rb"[01] [01]\s") and any(map(file.has_beside, (".legend", ".legend.gz"))):
        legend = f"--legend {file.stem}.legend CHROMOSOME"
        yield "an IMPUTE haplotype file, with a row for each SNP", plink2("--haps", legend)
    if file.starts(_SITE + rb"[01][\d.]*[ \t]+[01]"):
        yield "an Oxford .gen or .haps file", plink2("--gen", note="--haps for haplotypes, and ")


def _containers(file: _File) -> Matches:
    is_zip, is_xz_or_bzip2 = file.starts(rb"PK\x03\x04"), file.starts(rb"\xfd7zX|BZh\d")
    is_packed_by_r = is_xz_or_bzip2 and file.is_named(".rds", ".rda", ".rdata")
    is_named_workbook = is_zip and file.is_named(".xlsx", ".xlsm", ".ods", ".numbers")
    holds_sheets = is_zip and file.starts(rb"(?s).*(xl/|opendocument\.spreadsheet)")
    if file.starts(rb"COREARRAY"):
        yield (
            "a GDS file",
            "write a VCF from R with SeqArray::seqGDS2VCF, or a .bed with SNPRelate::snpgdsGDS2BED",
        )
    if file.starts(rb"\x89HDF\r\n"):
        advice = (
            "export a VCF from the program that wrote it, or give the VCF that it was made from"
        )
        yield "an HDF5 file", advice
    if file.starts(rb"RD[ABX][23]\n|X\n\0\0\0") or is_packed_by_r:
        advice = "load it in R, and save the genotypes with: write.csv(matrix, 'genotypes.csv')"
        yield "R data", advice
    if file.starts(rb"\xd0\xcf\x11\xe0") or is_named_workbook or holds_sheets:
        advice = f"save the sheet of genotypes as CSV, or run: soffice --convert-to csv {file.path}"
        yield "a workbook", advice
    if file.starts(rb"\x93NUMPY"):
        advice = (
            "pass it to pphscan.longest_intervals, or save it with numpy.savetxt(..., fmt='%d')"
        )
        yield "a NumPy array", advice
    if file.starts(rb"PAR1[\0-\x1f]|ARROW1\0"):
        yield "a Parquet or Arrow table", "load it with pandas, and save it with to_csv"
    if is_zip and file.is_named(".tsz"):
        yield "a tree sequence compressed by tszip", f"unpack it with: tsunzip {file.path}"


def _sequences(file: _File) -> Matches:
    if file.starts(rb"BAM\x01|CRAM[\x01-\x04]|@(HD\tVN|SQ\tSN):"):
        command = f"bcftools mpileup -f REF.fa {file.path} | bcftools call -mv"
        yield "a file of aligned reads (SAM, BAM or CRAM)", f"call genotypes first: {command}"
    if file.starts(rb"@.*\n[ACGTN]+\r?\n\+"):
        yield "a FASTQ file of reads", "align them to a reference, and call genotypes to get a VCF"
    if file.starts(rb">.*\n(?!NA)(?i:[ACGTURYSWKMN-]{4})"):
        command = f"snp-sites -v -o {file.stem}.vcf {file.path}"
        yield "a FASTA file", f"if it is an alignment, convert it with: {command}"


def _reports(file: _File) -> Matches:
    if file.starts(rb"\[Header\]"):
        advice = "export .ped and .map files with GenomeStudio's PLINK plug-in"
        yield "an Illumina final report", advice
    if file.starts(_DART_PLATES) or file.starts(_DART_HEADER):
        yield (
            "a DArT report",
            "in R, read it with dartR's gl.read.dart, and write a VCF with gl2vcf, whose snp_chr "
            "and snp_pos name the columns of chromosome and position",
        )
    if file.starts(rb"(?s).*\ntransposed segsites: "):
        yield "the transposed output of scrm", "simulate it again without -transpose-segsites"


def _mishaps(file: _File) -> Matches:
    if file.starts(rb"\x1f\x8b"):
        yield "gzipped twice", f"unpack it once with: gunzip {file.path}"
    if file.starts(rb"(TBI|CSI|BAI)\x01"):
        yield "an index", "give the file that it belongs to"
    if file.starts(rb"version https://git-lfs"):
        yield "a Git LFS pointer, not the data", "fetch the data with: git lfs pull"
    if file.starts(rb"(?i)\s*<(!doctype html|html)"):
        yield "a web page", "the download failed, so fetch the file again from its direct link"
