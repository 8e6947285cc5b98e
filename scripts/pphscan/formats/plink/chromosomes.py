"""PLINK's numbers for the sex chromosomes, which follow those of the autosomes."""

from collections.abc import Collection, Mapping

_HUMAN_AUTOSOMES = 22
_AFTER_THE_AUTOSOMES = ("X", "Y", "XY", "MT")
# An autosome has SNPs beyond this position. Some mitochondria, though no animal's, do too.
_LONGEST_MITOCHONDRION = 1_000_000


class Chromosomes:
    """What the contigs of one PLINK file stand for.

    `autosomes` is their number, if the file states it. Otherwise PLINK's default of 22 holds, so
    that 23 is X, unless the file itself shows that its species has more. `end_of_26` is the
    last position on the chromosome of that number, which is MT in humans but not in sheep.
    """

    def __init__(
        self, contigs: Collection[str], autosomes: int | None = None, end_of_26: int = 0
    ) -> None:
        self._contigs = contigs
        self._is_26_in_doubt = autosomes is None and not 0 < end_of_26 <= _LONGEST_MITOCHONDRION
        if autosomes is None:
            self._numbered = numbered_after() if may_be_human(contigs) else {}
        else:
            self._numbered = numbered_after(autosomes)

    def kind_of(self, contig: str) -> str:
        """X, Y, XY or MT for those chromosomes, however the file names them."""
        numbered = standard_name(contig, self._numbered)
        return standard_name(contig, {}) if numbered == "MT" and self._is_26_in_doubt else numbered

    def aliases(self) -> dict[str, str]:
        """The other spellings of X, Y, XY and MT, each leading to the file's own."""
        spellings = {**{name: name for name in _AFTER_THE_AUTOSOMES}, "M": "MT", **self._numbered}
        own = {standard_name(contig, self._numbered): contig for contig in self._contigs}
        return {
            prefix + spelling: own[name]
            for spelling, name in spellings.items()
            for prefix in ("", "chr")
            if name in own and prefix + spelling not in self._contigs
        }


def standard_name(contig: str, numbered: Mapping[str, str]) -> str:
    """A contig's name in upper case and without `chr`; `numbered` leads from 23 to X and so on."""
    name = contig.upper().removeprefix("CHR")
    return "MT" if name == "M" else numbered.get(name, name)


def numbered_after(autosomes: int = _HUMAN_AUTOSOMES) -> dict[str, str]:
    """X, Y, XY and MT by their numbers, in a species with so many autosomes."""
    return {str(number): name for number, name in enumerate(_AFTER_THE_AUTOSOMES, autosomes + 1)}


def may_be_human(contigs: Collection[str]) -> bool:
    """A human file has no number past 26, and does not have both 23 and X."""
    names = {standard_name(contig, {}) for contig in contigs}
    highest = _HUMAN_AUTOSOMES + len(_AFTER_THE_AUTOSOMES)
    goes_higher = any(name.isdecimal() and int(name[:9]) > highest for name in names)
    has_both = names & {"X", "Y", "Z", "W"} and names & {"23", "24"}
    return not (goes_higher or has_both)
