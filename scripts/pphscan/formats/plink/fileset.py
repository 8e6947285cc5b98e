"""What PLINK's three kinds of genotype file have in common."""

from collections.abc import Callable, Iterator

from pphscan.formats.plink.samples import Samples, name_samples
from pphscan.formats.plink.snp_list import SnpList
from pphscan.formats.records import Batch, ReadRequest, Source


def plink_source(
    samples: Samples, snps: SnpList, batches: Callable[[ReadRequest], Iterator[Batch]]
) -> Source:
    """The source for a list of samples, a list of SNPs, and a reader of their genotypes."""
    return Source(
        samples=name_samples(samples.families),
        contigs=snps.contigs,
        batches=batches,
        families=samples.families,
        aliases=snps.chromosomes.aliases(),
    )
