"""The picture of one block: its tree, its commonest haplotypes and their frequencies."""

from pphscan.errors import counted
from pphscan.outputs.longest import Sketch
from pphscan.plot.style import BLUE, GREY, ORANGE, label
from pphscan.report.plotly_figures import Figure, as_text

_Point = tuple[int, int]


def haplotype_figure(sketch: Sketch) -> Figure:
    """A Plotly figure with a row for each haplotype shown, in the order of their tree."""
    order, branches, tips = lay_out_tree(sketch)
    hidden = {"visible": False, "fixedrange": True}
    no_ticks = {"type": "category", "showticklabels": False, "ticks": "", "showgrid": False}
    layout = {
        "xaxis": hidden | {"domain": [0, 0.2]},
        "xaxis2": _axis("SNPs in order", [0.205, 0.83]) | no_ticks,
        "xaxis3": _axis("frequency (%)", [0.845, 1]),
        "yaxis": hidden | {"range": [len(order) - 0.4, -0.6]},
        "margin": {"l": 8, "t": 8},
        "showlegend": False,
        "height": 70 + 15 * max(len(order), 3),
    }
    data = [*_tree(branches, tips), _alleles(sketch, order), _frequencies(sketch, order)]
    return {"data": data, "layout": layout}


def haplotype_reading(sketch: Sketch) -> str:
    """The sentences that say how to read the figure, and what it leaves out."""
    sentences = [
        "Each row is a haplotype, a dot on the tree; it is blue where it differs from the root."
    ]
    if not sketch.has_known_root:
        sentences.append("The root is the majority haplotype, which need not be the ancestor.")
    if len(sketch.counts) < sketch.n_haplotypes:
        share = sum(sketch.counts) / sketch.n_copies
        sentences.append(
            f"These {len(sketch.counts)} are the commonest, and make up {share:.0%} of all."
        )
    if sketch.n_set_aside:
        aside = counted(sketch.n_set_aside, "sample")
        sentences.append(f"Set-aside haplotypes, from {aside}, are not counted.")
    if len(sketch.positions) < sketch.n_snps:
        sentences.append(f"{len(sketch.positions)} of the SNPs are shown.")
    if not sketch.is_unique:
        sentences.append("This is one solution; others may exist.")
    return " ".join(sentences)


def lay_out_tree(sketch: Sketch) -> tuple[list[int], list[list[_Point]], list[_Point]]:
    """The haplotypes from the top row down, each branch as a bent line, and each row's dot.

    A point is its number of mutations from the root, and its row.
    """
    # A branch has more haplotypes below it than any branch that descends from it.
    branches = sorted(sketch.branches, key=lambda branch: -len(branch[0]))
    paths = [
        [index for index, (below, _) in enumerate(branches) if haplotype in below]
        for haplotype in range(len(sketch.counts))
    ]
    order = sorted(range(len(paths)), key=paths.__getitem__)
    # A branch ends on the first row below it, which is the row of its own haplotype, if it has one.
    ends: dict[int, _Point] = {}
    lines, tips = [], []
    for row, haplotype in enumerate(order):
        depth, parent_row = 0, 0
        for branch in paths[haplotype]:
            if branch not in ends:
                ends[branch] = (depth + branches[branch][1], row)
                lines.append([(depth, parent_row), (depth, row), ends[branch]])
            depth, parent_row = ends[branch]
        tips.append((depth, row))
    return order, lines, tips


def _axis(title: str, domain: list[float]) -> Figure:
    return {"title": {"text": title, "standoff": 4}, "domain": domain, "fixedrange": True}


def _tree(branches: list[list[_Point]], tips: list[_Point]) -> list[Figure]:
    pen_up = (None, None)
    strokes = [point for branch in branches for point in (*branch, pen_up)]
    lines = {"mode": "lines", "line": {"color": GREY, "width": 1.2}}
    dots = {"mode": "markers", "marker": {"color": GREY, "size": 6}}
    return [
        {"x": [x for x, _ in points], "y": [y for _, y in points], "hoverinfo": "skip", **style}
        for points, style in ((strokes, lines), (tips, dots))
    ]


def _alleles(sketch: Sketch, order: list[int]) -> Figure:
    snps = [
        f"{position:,}" + ("" if name == "." else f", {as_text(label(name, 60))}")
        for position, name in zip(sketch.positions, sketch.ids)
    ]
    return {
        "type": "heatmap",
        "xaxis": "x2",
        "x": snps,
        "z": [sketch.derived[haplotype] for haplotype in order],
        "text": [list(sketch.alleles[haplotype]) for haplotype in order],
        "hovertemplate": "%{text} at %{x}<extra></extra>",
        "colorscale": [[0, "#e6ecf1"], [1, BLUE]],
        "zmin": 0,
        "zmax": 1,
        "xgap": 1,
        "ygap": 2,
        "showscale": False,
    }


def _frequencies(sketch: Sketch, order: list[int]) -> Figure:
    carriers = [as_text(label(sketch.carriers[haplotype], 60)) for haplotype in order]
    return {
        "type": "bar",
        "orientation": "h",
        "xaxis": "x3",
        "x": [round(100 * sketch.counts[haplotype] / sketch.n_copies, 2) for haplotype in order],
        "y": list(range(len(order))),
        "hovertext": [f"carried by {name}" for name in carriers],
        "hovertemplate": "%{x}%, %{hovertext} for one<extra></extra>",
        "marker": {"color": ORANGE},
    }
