"""What the page shows of one dataset. `assets/dataset.html` puts it into words."""

from typing import Any

from pphscan.outputs.longest import Sketch
from pphscan.plot.style import counted
from pphscan.report.block_map import block_map
from pphscan.report.haplotype_figure import haplotype_figure, haplotype_reading
from pphscan.report.page_data import PageData
from pphscan.report.results import DatasetResults


def dataset_section(
    results: DatasetResults, has_truth: bool, data: PageData, share: float
) -> dict[str, Any]:
    """The values for a dataset's part of the template. Its figures and its map are added to `data`.

    `share` is the dataset's part of the room that the page has for maps.
    """
    name, charts = results.name, results.charts()
    charts.pop("block_map", None)  # The page has a map that zooms in its place.
    figures = {key: data.add_chart(chart) for key, chart in charts.items()}
    section = {
        "name": name,
        "summary": results.summary,
        "figures": figures,
        "sweep": [shown for key, shown in figures.items() if key.startswith("sweep_")],
    }
    if not results.summary["snps"]:
        return section
    data.maps[name] = block_map(results, share)
    return section | {
        "is_phased": results.genotypes.is_phased,
        "individuals": results.genotypes.n_individuals,
        "blocks_with_cost": int((results.findings.partition.costs > 0).sum()),
        "mapped_contigs": data.maps[name]["contigs"],
        "recombination": data.maps[name]["recombination"],
        "longest": [_long_block(sketch, data) for sketch in results.longest()],
        "comparison": [
            {"title": results.looks[partition].title, **row}
            for partition, row in results.comparison().items()
        ],
        "truth": results.truth() if has_truth else None,
    }


def _long_block(sketch: Sketch, data: PageData) -> dict[str, Any]:
    title = (
        f"block{sketch.number}, {sketch.contig}:{sketch.first_pos:,}-{sketch.last_pos:,}: "
        f"{counted(sketch.n_snps, 'SNP')}, {counted(sketch.n_haplotypes, 'haplotype')}"
    )
    shown = data.add_figure(haplotype_figure(sketch), title, haplotype_reading(sketch))
    return {"shown": shown, "sketch": sketch}
