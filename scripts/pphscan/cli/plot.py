"""Draw one region of a finished run: its pairs of SNPs, blocks, intervals and haplotypes.

examples:
  pphscan plot results/cohort --region chr5:131,300,000-131,800,000 --out region.pdf
  pphscan plot results/cohort --region chr5:131.3Mb-131.8Mb --out region.png \\
      --pairs r2 --genes genes.gff3.gz --gwas study.trait.glm.linear
"""

import argparse
import logging
from pathlib import Path

from pphscan.errors import InputError
from pphscan.io.paths import check_not_overwritten
from pphscan.plot.environment import prepare_matplotlib

_ENDINGS = (".png", ".svg", ".pdf")

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "folder", type=Path, metavar="DIR/DATASET", help="a dataset's results from `pphscan run`"
    )
    parser.add_argument(
        "--region", required=True, metavar="CONTIG:START-END", help="the stretch to draw"
    )
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help="the figure: .png, .svg or .pdf"
    )
    parser.add_argument(
        "--pairs",
        choices=("dprime", "r2", "conflicts"),
        default="dprime",
        help="what the triangle shows: D', r squared or four-gamete conflicts (default: dprime)",
    )
    parser.add_argument("--genes", type=Path, metavar="FILE", help="genes as GFF3, GTF or BED")
    parser.add_argument(
        "--gwas",
        type=Path,
        metavar="TABLE",
        help="p-values: the output of PLINK's --assoc or --glm, or a table with CHR, BP and P",
    )


def run(arguments: argparse.Namespace) -> None:
    """Read the region's results, and its genes and p-values if asked, and write the figure."""
    from pphscan.plot.contigs import Stretch
    from pphscan.plot.genes import read_genes
    from pphscan.plot.gwas import read_associations
    from pphscan.plot.region import FILES_READ, read_region

    folder, out = arguments.folder, arguments.out
    inputs = [arguments.genes, arguments.gwas, *(folder / name for name in FILES_READ)]
    check_not_overwritten([str(path) for path in inputs if path], [out])
    if out.is_dir() or out.suffix.lower() not in _ENDINGS:
        raise InputError(f"{out}: --out must name a file that ends in .png, .svg or .pdf")
    region = read_region(folder, arguments.region)
    stretch = Stretch(region.contig, region.start, region.end, region.genotypes.contigs)
    genes = read_genes(arguments.genes, stretch) if arguments.genes else None
    associations = read_associations(arguments.gwas, stretch) if arguments.gwas else None

    prepare_matplotlib()
    from pphscan.plot.figure import save_region_figure

    save_region_figure(out, region, arguments.pairs, genes, associations)
    log.info("the figure is at %s", out)
