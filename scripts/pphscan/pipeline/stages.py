"""The stages of a dataset, in order. Each is a Snakemake rule, with its code in `jobs/`."""

from dataclasses import dataclass

from pphscan.options import Filters, ScanOptions

_FILTERS = tuple(Filters.declared())
_SCAN = tuple(ScanOptions.declared())
_TRACKS = ("breakpoints.bed", "intervals.bedgraph", "pph.blocks.det")
# The value of `Stage.chunks` for a job on each chunk of the matrix, known once `matrix` has run.
OF_MATRIX = "of the matrix"


@dataclass(frozen=True)
class Stage:
    """A stage. Apart from `rule`, `after` and `results`, its texts are keys of a `Dataset`.

    after: the stages whose files it reads, as far as the dataset has them
    after_groups: those whose files it reads for each of the dataset's groups too
    uses: the values that its jobs get. They see no others, so no other can change their results
    reads: lists of the user's files that its jobs read
    results: what it adds to the dataset's folder. A subfolder is named by one of its files
    when: it runs only if this is true
    chunks: a mapping with an entry for each job, or `OF_MATRIX`; by default there is one job
    for_each: a list, for each of whose values there is a job on every chunk of the matrix
    is_shared: groups use this stage of their dataset
    is_temporary: its files are large, and are removed once the stages after it have run
    """

    rule: str
    after: tuple[str, ...] = ()
    after_groups: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    results: tuple[str, ...] = ()
    when: str | None = None
    chunks: str | None = None
    for_each: str | None = None
    is_shared: bool = False
    is_temporary: bool = False


MATRIX = Stage(
    "matrix",
    after=("ingest",),
    uses=(*_FILTERS, "origin", "group", "chunk_bp"),
    results=tuple(
        f"genotypes/{name}" for name in ("meta.json", "planes.bin", "sites.npy", "ids.txt")
    ),
)
STAGES = (
    Stage(
        "simulate",
        uses=("history",),
        reads=("simulation_files",),
        results=("truth.trees",),
        when="history",
        is_shared=True,
    ),
    Stage(
        "ingest",
        after=("simulate",),
        uses=(*_FILTERS, "first_input", "simulation", "members"),
        reads=("matrix_files",),
        chunks="input_chunks",
        is_shared=True,
        is_temporary=True,
    ),
    MATRIX,
    Stage("scan", after=("matrix",), uses=_SCAN, chunks=OF_MATRIX),
    Stage(
        "intervals",
        after=("matrix", "scan"),
        uses=_SCAN,
        results=("intervals.tsv.gz", "blocks.bed", "summary.json"),
    ),
    Stage(
        "set_aside", after=("matrix", "intervals"), results=("set_aside.tsv",), when="is_tolerant"
    ),
    Stage("recombination", after=("matrix",), when="recombination", chunks=OF_MATRIX),
    Stage(
        "rho_track",
        after=("matrix", "recombination"),
        uses=("max_gap",),
        results=("recombination.bedgraph",),
        when="recombination",
    ),
    Stage(
        "describe",
        after=("matrix", "intervals"),
        uses=(*_SCAN, "phase", "trees", "haplotypes"),
        chunks=OF_MATRIX,
        is_temporary=True,
    ),
    Stage(
        "blocks",
        after=("matrix", "intervals", "rho_track", "describe"),
        uses=_SCAN,
        results=("blocks.tsv",),
    ),
    Stage(
        "phase",
        after=("matrix", "describe"),
        uses=("trees",),
        results=("phased.vcf.gz", "trees/.published"),
        when="phase",
    ),
    Stage(
        "haplotypes",
        after=("matrix", "describe"),
        results=("haplotypes.tsv", "haplotypes.vcf.gz", "tags.tsv"),
        when="haplotypes",
    ),
    Stage(
        "classical",
        after=("matrix",),
        uses=("partitions", "gabriel_span", "max_gap"),
        when="partitions",
        chunks=OF_MATRIX,
        for_each="partitions",
    ),
    Stage(
        "compare",
        after=("simulate", "matrix", "intervals", "rho_track", "classical"),
        uses=(*_SCAN, "compare", "trees_files"),
        reads=("partition_files", "trees_files"),
        results=("partitions.tsv", "comparison.tsv", *_TRACKS),
    ),
    Stage(
        "truth",
        after=("simulate", "matrix", "intervals", "rho_track"),
        uses=(*_SCAN, "trees_files", "simulation"),
        reads=("trees_files", "simulation_files"),
        results=("truth.tsv",),
        when="has_truth",
    ),
    Stage("ld_decay", after=("matrix",), results=("ld_decay.tsv",), when="ld_decay"),
    Stage(
        "sweep_batch",
        after=("matrix",),
        uses=("case_settings", "first_input"),
        reads=("simulation_files",),
        when="sweep_batches",
        chunks="sweep_batches",
    ),
    Stage("sweep", after=("sweep_batch",), results=("sweep.tsv",), when="sweep_batches"),
    Stage(
        "figures",
        after=("matrix", "intervals", "rho_track", "compare", "ld_decay", "sweep"),
        after_groups=("ld_decay",),
        uses=("group_datasets",),
        results=("figures/.published",),
    ),
)

# It puts a dataset and its groups in place.
PUBLISH = Stage("publish")
# These belong to no dataset, and put their own results in place.
TABLE1 = Stage("table1", results=("timings.tsv", "machine.json"))
TABLE1_FIGURE = Stage("table1_figure", results=("figures/.published",))
REPORT_PAGE = Stage("report", results=("report.html",))

ALL = (*STAGES, PUBLISH, TABLE1, TABLE1_FIGURE, REPORT_PAGE)
