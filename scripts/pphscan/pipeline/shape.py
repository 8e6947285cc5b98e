"""The size of a stored matrix, and its chunks."""

from pathlib import Path
from typing import NamedTuple

from pphscan.pipeline.job import kept_file, load_kept

SHAPE_FILE = kept_file("matrix")


class Shape(NamedTuple):
    """`starts` has each chunk's first SNP, and last the number of SNPs."""

    samples: int
    starts: list[int]

    @property
    def chunks(self) -> range:
        """The numbers of the chunks, from 0."""
        return range(len(self.starts) - 1)

    def snps(self, chunk: str) -> range:
        """The SNPs of a job's chunk, whose name ends with its number, as `gabriel-3` does."""
        number = int(chunk.rpartition("-")[2])
        return range(self.starts[number], self.starts[number + 1])


def read_shape(matrix_folder: Path) -> Shape:
    """The shape that the job `matrix` left in its folder."""
    return load_kept(matrix_folder / SHAPE_FILE)
