"""What the VCFs that pphscan writes have in common: the header, and being written in parts."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from pphscan import __version__
from pphscan.dataset.store import Genotypes
from pphscan.io.bgzf import compress, write_indexed

# A call's letters have fixed places while a record is made. This pads those that are not needed.
NO_LETTER = 0

_BYTES_AT_ONCE = 1 << 20
_FIXED_COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"

# A record's cells from CHROM to FORMAT, and its calls with a tab before each.
Record = tuple[Iterable[object], memoryview]


def compress_records(records: Iterable[Record]) -> bytes:
    """The records as BGZF blocks, which can be joined with others as they are."""
    return b"".join(
        compress(text.replace(bytes([NO_LETTER]), b""), level=1) for text in _in_pieces(records)
    )


def _in_pieces(records: Iterable[Record]) -> Iterator[bytes]:
    pieces: list[bytes | memoryview] = []
    size = 0
    for fixed_cells, calls in records:
        pieces += ["\t".join(map(str, fixed_cells)).encode(), calls, b"\n"]
        size += calls.nbytes
        if size > _BYTES_AT_ONCE:
            yield b"".join(pieces)
            pieces, size = [], 0
    yield b"".join(pieces)


def join_vcf(genotypes: Genotypes, definitions: list[str], parts: list[Path], path: Path) -> None:
    """Write a header with these `##` lines, then the parts, and index the file."""
    header = [
        "##fileformat=VCFv4.2",
        f"##source=pphscan {__version__}",
        # A name that the header's syntax cannot hold is found through the index instead.
        *(f"##contig=<ID={name}>" for name in genotypes.contigs if not set(name) & set('<>,"')),
        *definitions,
        "\t".join([_FIXED_COLUMNS, *genotypes.samples]),
    ]

    def compressed() -> Iterator[bytes]:
        yield compress("".join(f"{line}\n" for line in header).encode())
        for part in parts:
            with part.open("rb") as file:
                while data := file.read(_BYTES_AT_ONCE):
                    yield data

    write_indexed(path, compressed(), genotypes.contig_ends(), preset="vcf")


def position_type(genotypes: Genotypes) -> str:
    """The VCF type of a field that holds a position. An Integer has only 32 bits."""
    return "Integer" if genotypes.contig_ends().max(initial=0) < 2**31 else "String"
