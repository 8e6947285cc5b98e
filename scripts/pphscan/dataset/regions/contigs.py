"""Finding a contig that two files call by different names."""

import re
from collections.abc import Collection, Iterable, Mapping

from pphscan.formats.plink.chromosomes import may_be_human, numbered_after, standard_name

_BEFORE_THE_NUMBER = re.compile(r"^(chr(om(osome)?)?[ _.-]?)?0*(?=\d|[XYZW]$)", re.IGNORECASE)
# pandas writes a column of numbers so if one of its cells is empty.
_AS_A_FLOAT = re.compile(r"^(\d+)\.0$")


def match_contigs(names: Iterable[str], contigs: Collection[str]) -> dict[str, str]:
    """Which of `contigs` each name from another file means. Names that match none are left out.

    A name means the contig of that very name, or else the one that differs only by `chr`, by
    case, by leading zeros, or as PLINK's 23 differs from X. No contig is given to a second name in
    this loose way.

    >>> match_contigs(["Chr01", "23", "7"], ["chr1", "chrX"])
    {'Chr01': 'chr1', '23': 'chrX'}
    """
    distinct, known = list(dict.fromkeys(names)), set(contigs)
    matches = {name: name for name in distinct if name in known}
    are_human = all(may_be_human([_bare(name, {}) for name in one]) for one in (distinct, contigs))
    codes = numbered_after() if are_human else {}
    unclaimed = {_bare(contig, codes): contig for contig in contigs if contig not in matches}
    for name in distinct:
        if name not in matches and _bare(name, codes) in unclaimed:
            matches[name] = unclaimed[_bare(name, codes)]
    return matches


def are_spelled_alike(one: str, other: str) -> bool:
    """Whether two contigs' names differ at most by `chr`, by case or by leading zeros."""
    return _bare(one, {}) == _bare(other, {})


def _bare(contig: str, codes: Mapping[str, str]) -> str:
    contig = _AS_A_FLOAT.sub(r"\1", contig)
    return standard_name(_BEFORE_THE_NUMBER.sub("", contig), codes)
