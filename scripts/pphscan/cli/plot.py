"""Draw one locus of a finished run: its pairs of SNPs, blocks, intervals and haplotypes.

A LIST is names joined by commas, or a file of them. A name is a SNP's ID or CONTIG:POS.
A COLUMN is a heading, or a number from 1.

examples:
  pphscan plot results/cohort --region chr5:131.3Mb-131.8Mb --out region.pdf
  pphscan plot results/cohort --around rs4988235 --flank 50kb --out lactase.png \\
      --genes genes.gff3.gz --gwas study.trait.glm.linear --tables lactase
"""

import argparse
import logging
from pathlib import Path

from pphscan.cli.flags import FlagError, at_least
from pphscan.cli.parser import StoreLast
from pphscan.errors import InputError
from pphscan.io.paths import check_not_overwritten, is_file
from pphscan.plot.environment import prepare_matplotlib
from pphscan.quantities import base_pairs

_ENDINGS = (".png", ".svg", ".pdf")

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR/DATASET", help="a dataset's results from `pphscan run`")
    add_place = parser.add_mutually_exclusive_group(required=True).add_argument
    add_place("--region", action=StoreLast, metavar="CONTIG:START-END", help="the stretch to draw")
    add_place(
        "--around",
        action=StoreLast,
        metavar="NAME",
        help="centre on a SNP's ID or CONTIG:POS, which becomes the lead, or on a gene of --genes",
    )
    length = at_least(0, base_pairs)
    add("--flank", type=length, metavar="LENGTH", help="so much on each side (default: 100kb)")
    add("--out", required=True, type=Path, metavar="FILE", help="the figure: .png, .svg or .pdf")
    add(
        "--tables",
        type=Path,
        metavar="DIR",
        help="also write pairs.tsv.gz, haplotypes.tsv and carriers.tsv into this folder",
    )
    add(
        "--pairs",
        choices=("dprime", "r2", "conflicts"),
        default="dprime",
        help="what the triangle shows: D', r squared or four-gamete conflicts (default: dprime)",
    )
    add("--mark", metavar="LIST", help="label these SNPs")
    add("--snps", metavar="LIST", help="use only these SNPs for pairs and haplotypes")
    add("--genes", type=Path, metavar="FILE", help="genes as GFF3, GTF, BED or a table")
    add("--gwas", type=Path, metavar="TABLE", help="p-values, as from PLINK, GEMMA or METAL")
    add(
        "--gwas-columns",
        metavar="KEY=COLUMN,...",
        help="the columns of --gwas; the keys are chrom, pos, id, p and log10p",
    )
    add(
        "--gwas-where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="only these rows of --gwas, such as one trait's; may be repeated",
    )
    add(
        "--alias",
        action="append",
        default=[],
        metavar="NAME",
        help="another name of the region's contig, in --genes or --gwas; may be repeated",
    )


def run(arguments: argparse.Namespace) -> None:
    """Read the locus, and write its figure and, if asked, its tables."""
    from pphscan.plot.dataset_folder import FILES_READ
    from pphscan.plot.locus import LocusChoices, read_locus
    from pphscan.plot.locus_tables import check_room_for_tables, write_tables

    _check_flags(arguments)
    folder, out, tables = arguments.folder, arguments.out, arguments.tables
    lists = filter(is_file, [arguments.mark, arguments.snps])
    paths = [arguments.genes, arguments.gwas, *lists, *(folder / name for name in FILES_READ)]
    inputs = [str(path) for path in paths if path]
    check_not_overwritten(inputs, [out])
    if out.is_dir() or out.suffix.lower() not in _ENDINGS:
        raise InputError(f"{out}: --out must name a file that ends in .png, .svg or .pdf")
    if tables:
        check_room_for_tables(tables, inputs)
    given = {flag: value for flag, value in vars(arguments).items() if value is not None}
    choices = {flag: given[flag] for flag in LocusChoices._fields if flag in given}
    locus = read_locus(LocusChoices(**choices))

    prepare_matplotlib()
    from pphscan.plot.figure import save_locus_figure

    save_locus_figure(out, locus, arguments.pairs)
    log.info("the figure is at %s", out)
    if tables:
        write_tables(tables, locus)
        log.info("the tables are in %s", tables)


def _check_flags(arguments: argparse.Namespace) -> None:
    """A flag that would have no effect is a mistake."""
    if arguments.flank is not None and arguments.around is None:
        raise FlagError("--flank goes with --around; with --region, move the region's ends")
    if (arguments.gwas_columns is not None or arguments.gwas_where) and not arguments.gwas:
        raise FlagError("--gwas-columns and --gwas-where describe a table; give it with --gwas")
    if arguments.alias and not (arguments.genes or arguments.gwas):
        raise FlagError("--alias names a contig of --genes or --gwas; give one of those")
    if arguments.tables and arguments.tables.resolve().is_relative_to(arguments.out.resolve()):
        raise FlagError("--tables is a folder and --out a file; give them different names")
