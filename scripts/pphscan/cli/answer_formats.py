"""An answer of `pphscan solve` as pieces of text, for people or as JSON."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from pphscan.cli.answer import Answer
from pphscan.errors import counted
from pphscan.genotypes import Matrix
from pphscan.solvers.obstruction import Obstruction

_SYMBOLS = np.frombuffer(b"012?", dtype=np.uint8)


def as_text(answer: Answer, every: bool) -> Iterator[str]:
    """The answer for a reader: with one solution, or with `every` one."""
    n_individuals, n_snps = answer.table.matrix.shape
    size = f"{counted(n_individuals, 'individual')}, {counted(n_snps, 'SNP')}"
    root = "root unknown" if answer.root is None else "root given"
    if answer.solution is None:
        despite = f", even with {answer.tolerance:,} set aside" if answer.tolerance else ""
        yield f"Not solvable{despite}: {size}, {root}.\n"
        yield from _reason(answer)
        return
    yield f"Solvable: {size}, {root}.\n"
    if answer.tolerance:
        yield f"Set aside: {', '.join(_set_aside(answer)) or 'nobody'}\n"
    yield f"Solutions: {_count_text(answer)}\n"
    if not every:
        yield "\nHaplotypes:\n" + _haplotype_lines(answer, answer.solution.haplotypes)
    yield f"\nTree:\n{answer.newick()}\n"
    for number, haplotypes in enumerate(answer.solution if every else (), start=1):
        yield f"\nSolution {number}:\n" + _haplotype_lines(answer, haplotypes)


def as_json(answer: Answer, every: bool) -> Iterator[str]:
    """The answer as one JSON object, in pieces, since `every` solution may be too many to hold."""
    solution = answer.solution
    fields = {
        "samples": answer.samples,
        "snps": answer.snps,
        "counted_alleles": answer.table.counted_alleles,
        "haplotypes": None if solution is None else solution.haplotypes.tolist(),
        "newick": answer.newick(),
        "obstruction": answer.obstruction and _obstruction_fields(answer, answer.obstruction),
        "failed_leaf_limit": answer.failed_leaf_limit,
        "tolerance": answer.tolerance,
        "set_aside": None if solution is None else _set_aside(answer),
    }
    count = "null" if answer.n_solutions is None else _in_full(answer.n_solutions)
    yield f'{{"solvable": {json.dumps(solution is not None)}, "count": {count}'
    yield from (f', "{key}": {json.dumps(value)}' for key, value in fields.items())
    if every:
        yield ', "solutions": ['
        for index, haplotypes in enumerate(() if solution is None else solution):
            yield (",\n" if index else "\n") + json.dumps(haplotypes.tolist())
        yield "]"
    yield "}\n"


def _set_aside(answer: Answer) -> list[str]:
    names = answer.samples
    return [names[row] for row in answer.solution.set_aside] if answer.solution else []


def _count_text(answer: Answer) -> str:
    if answer.n_solutions is None:
        return "not counted" + (", as calls are missing" if answer.table.matrix.min() < 0 else "")
    is_power = answer.n_solutions > 1024 and answer.n_solutions.bit_count() == 1
    return _in_full(answer.n_solutions) + (
        f" (2^{answer.n_solutions.bit_length() - 1})" if is_power else ""
    )


def _in_full(number: int) -> str:
    """`str` refuses an integer of more than 4,300 digits."""
    return str(Decimal(number))


def _haplotype_lines(answer: Answer, haplotypes: Matrix) -> str:
    names = answer.samples
    width = max(map(len, names))
    return "".join(
        f"  {'' if row % 2 else names[row // 2]:{width}}  {symbols.tobytes().decode()}\n"
        for row, symbols in enumerate(_SYMBOLS[haplotypes])
    )


def _reason(answer: Answer) -> Iterator[str]:
    if (limit := answer.failed_leaf_limit) is not None:
        yield f"The leaf limit is the cause: there are solutions, but none within {limit}.\n"
    if answer.obstruction is None:
        return
    part = _obstruction_fields(answer, answer.obstruction)
    rows = [["individual \\ SNP", *part["snps"]]]
    for name, calls in zip(part["samples"], part["matrix"], strict=True):
        rows.append([name, *("012?"[call] for call in calls)])
    if part["root"] is not None:
        rows.append(["(root)", *map(str, part["root"])])
    within = "" if limit is None else " within the limit"
    yield (
        f"\nThis part has no solution{within}, but has one without any one individual or SNP\n"
        "(2 is the heterozygote):\n\n"
    )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip() + "\n"


def _obstruction_fields(answer: Answer, obstruction: Obstruction) -> dict[str, Any]:
    rows, columns = obstruction
    samples, snps = answer.samples, answer.snps
    return {
        "rows": rows,
        "columns": columns,
        "samples": [samples[row] for row in rows],
        "snps": [snps[column] for column in columns],
        "matrix": answer.table.matrix[np.ix_(rows, columns)].tolist(),
        "root": None if answer.root is None else answer.root[columns].tolist(),
    }
