"""The `pphscan` command."""

import argparse
import os
import signal
import sys

from pphscan import __version__
from pphscan.cli import compile, plot, run, scan, solve
from pphscan.cli.flags import FlagError
from pphscan.cli.parser import CommandParser, spelled_out
from pphscan.errors import explain, show_messages
from pphscan.runtime.startup import start_quickly

_COMMANDS = {
    "run": (run, "the whole pipeline on your files, up to a report"),
    "scan": (scan, "one file in one process: intervals, blocks and a summary"),
    "solve": (solve, "one text matrix: haplotypes, count and tree, or why there are none"),
    "plot": (plot, "one region as a figure: pairs of SNPs, blocks, haplotypes and genes"),
    "compile": (compile, "compile every kernel now, so that no later command has to"),
}


def main(words: list[str] | None = None) -> int:
    """Run the command in `words` (by default the process's own), and return its exit status."""
    start_quickly()
    show_messages()
    words = sys.argv[1:] if words is None else words
    passes_words_on = words[:1] == ["run"] and "--" in words
    cut = words.index("--") if passes_words_on else len(words)
    arguments = _parser().parse_args(spelled_out(words[:cut]))
    arguments.snakemake = words[cut + 1 :]
    try:
        arguments.command(arguments)
    except KeyboardInterrupt:
        print("pphscan: interrupted", file=sys.stderr, flush=True)
        os._exit(128 + signal.SIGINT)  # A running kernel would hold up an orderly exit.
    except Exception as error:
        if (message := explain(error)) is None:
            raise
        print(f"pphscan: error: {message}", file=sys.stderr)
        return 2 if isinstance(error, FlagError) else 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pphscan",
        description="From every SNP, the longest interval whose unphased genotypes fit one tree.",
        epilog="Try it: pphscan run --demo --out demo",
    )
    parser.add_argument("--version", action="version", version=f"pphscan {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=CommandParser
    )
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=module.__doc__,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(command=module.run)
    return parser
