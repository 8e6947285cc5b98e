"use strict";

const MOST_STEPS = 1000;
const MOST_MARKS = 100;

/** The block map's track of the estimated recombination rate, and its marks of strong boundaries. */
class Recombination {
  constructor(packed, contigs) {
    this.gaps = new Track(packed.gaps, contigs);
    this.strong = new Track(packed.strong, contigs);
  }

  traces(contig, from, to) {
    return [this.rateLine(contig, from, to), this.strongMarks(contig, from, to)];
  }

  /** The track's own axis in this panel, and an unseen one that lays the marks over the blocks. */
  axes(panel) {
    return {
      yaxis4: { ...panel, rangemode: "tozero", nticks: 4, title: { text: "ρ per kb" } },
      yaxis5: { overlaying: "y", range: [0, 1], fixedrange: true, visible: false },
    };
  }

  /** The gaps in view as steps, each with its ρ. Where they are many, neighbours are joined. */
  steps(contig, from, to) {
    const { firsts, lasts, values } = this.gaps;
    const items = this.gaps.within(contig, from, to);
    const leastWidth = items.length > MOST_STEPS ? (to - from) / MOST_STEPS : 0;
    const steps = [];
    for (const item of items) {
      const step = steps.at(-1);
      if (step && lasts[item] - step.first <= leastWidth) {
        Object.assign(step, { last: lasts[item], rho: step.rho + values[item] });
      } else {
        steps.push({ first: firsts[item], last: lasts[item], rho: values[item] });
      }
    }
    return steps;
  }

  rateLine(contig, from, to) {
    const steps = this.steps(contig, from, to);
    const points = steps.flatMap(({ first, last, rho }, at) => {
      const rate = (1000 * rho) / Math.max(last - first, 1);
      // Nothing is estimated across a gap wider than max_gap.
      return steps[at + 1]?.first === last ? [[first, rate]] : [[first, rate], [last, 0]];
    });
    return {
      x: points.map(([x]) => x),
      y: points.map(([, y]) => y),
      yaxis: "y4",
      mode: "lines",
      fill: "tozeroy",
      line: { color: DATA.colours.rho, width: 1, shape: "hv" },
      hovertemplate: "estimated ρ from %{x:,.0f}: %{y:.3~g} per kb<extra></extra>",
    };
  }

  /** A line at each strong boundary in view. Too many would hide the blocks, so those are left out. */
  strongMarks(contig, from, to) {
    const { firsts, lasts, values } = this.strong;
    const inView = this.strong.within(contig, from, to);
    const items = inView.length > MOST_MARKS ? [] : inView;
    const thrice = (of) => items.flatMap((item) => [of(item), of(item), null]);
    return {
      x: thrice((item) => (firsts[item] + lasts[item]) / 2),
      y: items.flatMap(() => [0, 1, null]),
      yaxis: "y5",
      mode: "lines",
      line: { color: DATA.colours.rho, width: 1.5 },
      hovertext: thrice((item) => `<b>strong boundary</b><br>ρ = ${values[item]} in ${whole(lasts[item] - firsts[item])} bp`),
      hoverinfo: "text",
    };
  }
}
