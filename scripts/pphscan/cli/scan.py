"""Scan one file, and write intervals.tsv.gz, blocks.bed and summary.json.

With a tolerance, set_aside.tsv says whom each block sets aside.

examples:
  pphscan scan chr22.vcf.gz --out chr22
  bcftools view -q 0.01:minor chr22.bcf | pphscan scan - --out chr22
"""

import argparse
import logging
from pathlib import Path

from pphscan.cli.flags import add_flags, at_least, given_settings
from pphscan.io.paths import check_input, files_read
from pphscan.options import SCAN_OPTIONS, Filters, ScanOptions
from pphscan.runtime.threads import available_cores
from pphscan.tolerance import is_strict

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `pphscan scan`."""
    parser.add_argument(
        "input",
        metavar="INPUT",
        help="a VCF, BCF, PLINK .bed/.pgen/.ped, HapMap, ms output, tskit .trees or text matrix; "
        "- for standard input",
    )
    parser.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="the results' folder"
    )
    parser.add_argument(
        "--threads",
        type=at_least(1),
        default=min(available_cores(), 8),
        metavar="N",
        help="threads to use (default: every core, up to 8)",
    )
    add_flags(parser, Filters, ScanOptions)


def run(arguments: argparse.Namespace) -> None:
    """Scan the file as `pphscan.scan_file` does, and write the results in place of earlier ones."""
    from pphscan.api.files import scan_path
    from pphscan.folders.single_scan import results_of_scan
    from pphscan.outputs.results import write_results
    from pphscan.outputs.set_aside import write_set_aside
    from pphscan.pipeline.outcome import what_was_kept

    path, out, threads = arguments.input, arguments.out, arguments.threads
    settings = given_settings(arguments, SCAN_OPTIONS)
    options = ScanOptions.of(settings)
    check_input(path)
    sets_aside = not is_strict(options.tolerance)
    names = ["intervals.tsv.gz", "blocks.bed", "summary.json", *["set_aside.tsv"] * sets_aside]
    with results_of_scan(out, names, files_read([path], Filters.of(settings))) as draft:
        genotypes, findings = scan_path(path, settings, threads, scratch=draft)
        if sets_aside:
            write_set_aside(genotypes, findings.partition, draft / "set_aside.tsv")
        summary = write_results(genotypes, findings, options, draft, threads)
    log.info("%s; results in %s", what_was_kept(summary), out)
