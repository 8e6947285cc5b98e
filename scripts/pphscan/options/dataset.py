"""The options of a dataset. Each is a config key and a flag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pphscan.options import kinds
from pphscan.options.declaration import Options, option
from pphscan.tolerance import Tolerance

CODINGS = ("pph", "dosage", "centered")
CLASSICAL_PARTITIONS = ("gabriel", "four_gamete_em")


@dataclass(frozen=True)
class Filters(Options):
    """Which samples, SNPs and calls are used."""

    samples: str | list[str] | None = option(
        None,
        kinds.SAMPLES,
        "use only these samples: a file of names, a list, or names joined by commas",
        page="lists.md#sample-lists",
    )
    exclude_samples: str | list[str] | None = option(
        None, kinds.EXCLUDED_SAMPLES, "as `samples`, for those to leave out"
    )
    region: str | list[str] | None = option(
        None,
        kinds.REGIONS,
        "use only these: `CONTIG`, `CONTIG:START-END` (from 1, inclusive), or a file of regions",
        page="lists.md#regions",
    )
    min_maf: float = option(
        0, kinds.MINOR_SHARE, "skip SNPs whose minor allele is rarer than this, such as 5%"
    )
    max_missing: float = option(1, kinds.SHARE, "skip SNPs with a larger share of missing calls")
    min_dp: int = option(0, kinds.COUNT, "make calls with a lower DP missing")
    min_gq: int = option(0, kinds.COUNT, "make calls with a lower GQ missing")
    half_calls: str = option(
        "missing", kinds.one_of("missing", "haploid"), "read `./1` as `missing`, or as `haploid`"
    )
    hets: str = option(
        "keep",
        kinds.one_of("keep", "missing"),
        "`keep` heterozygous calls, or make them `missing`, as for inbred lines",
    )
    pass_only: bool = option(
        True, kinds.SWITCH, "skip records that fail FILTER, and make calls that fail FT missing"
    )
    use_phase: bool = option(
        False, kinds.SWITCH, "trust the input's phase, and scan each haplotype as an individual"
    )
    coding: str | None = option(
        None,
        kinds.one_of(*CODINGS),
        "a text matrix's heterozygote is 2 (`pph`), 1 (`dosage`) or 0 (`centered`)",
        page="formats.md#text-matrices",
    )
    snps_in_rows: bool = option(False, kinds.SWITCH, "a text matrix has a row per SNP")


@dataclass(frozen=True)
class ScanOptions(Options):
    """What an interval must meet."""

    root: str = option(
        "unknown",
        kinds.one_of("unknown", "ref", "aa"),
        "the ancestral allele: `unknown`, `ref`, or `aa` for INFO/AA where it is one of the two",
    )
    budget: int = option(
        100_000,
        kinds.COUNT,
        "the effort allowed for one hard window; where it runs out, `exact` is 0",
        page="methods.md#missing-calls",
    )
    tolerance: Tolerance = option(
        0,
        kinds.TOLERANCE,
        "individuals that an interval may set aside: a number, or a share such as 2%, rounded down",
        page="tolerance.md",
    )
    max_gap: int | None = option(
        None, kinds.LENGTH, "no interval or block holds neighbouring SNPs that are further apart"
    )


@dataclass(frozen=True)
class Study(Options):
    """What a run makes beyond intervals and blocks."""

    phase: bool = option(False, kinds.SWITCH, "write `phased.vcf.gz` and the blocks' trees")
    trees: bool = option(True, kinds.SWITCH, "with `phase`, write `trees/`, which is large")
    haplotypes: bool = option(
        False,
        kinds.SWITCH,
        "write each block's common haplotypes, their carriers and tag SNPs",
        page="haplotypes.md",
    )
    partitions: Sequence[str] = option(
        (),
        kinds.several_of(*CLASSICAL_PARTITIONS),
        "make these classical partitions too: `gabriel`, `four_gamete_em`",
        page="partitions.md",
        flag="--partition",
    )
    gabriel_span: int = option(
        200_000, kinds.LENGTH, "the longest of Gabriel's blocks, as PLINK's `--blocks-max-kb`"
    )
    compare: Mapping[str, str] | None = option(
        None,
        kinds.LABELLED_FILES,
        "files of other blocks to compare with, as BED or PLINK's `.blocks.det`; a config may "
        "name each",
        page="lists.md#block-files",
    )
    recombination: bool = option(
        False,
        kinds.SWITCH,
        "estimate the recombination rate between SNPs, and rank the blocks' boundaries by it",
        page="recombination.md",
    )
    ld_decay: bool = option(
        False,
        kinds.SWITCH,
        "write and draw the mean r² of two SNPs against their distance",
        page="outputs.md#ld_decaytsv",
    )
    groups: str | None = option(
        None,
        kinds.FILE,
        "a file of samples and their groups; each group becomes the dataset `NAME-GROUP`",
        page="groups.md",
    )
    group_column: str | None = option(
        None, kinds.COLUMN, "the column of `groups` with the group: a heading, or a number from 1"
    )
    group_size: int | str | None = option(
        None, kinds.GROUP_SIZE, "draw this many samples from every group: a number, or `smallest`"
    )
    group_seed: int = option(1, kinds.COUNT, "the seed of that draw")
    chunk_bp: int | None = option(
        None, kinds.LENGTH, "split the work every so many base pairs; results do not depend on it"
    )
