"use strict";

const MOST_BARS = 600;
const MOST_POINTS = 1200;
const BINS = 300;
const whole = (number) => Math.round(number).toLocaleString("en-US");
const asText = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const indices = (start, stop) => Array.from({ length: stop - start }, (_, offset) => start + offset);

/** Items along the contigs, each with a first and last position and a value. */
class Track {
  constructor(packed) {
    Object.assign(this, packed);
    let position = 0;
    this.firsts = packed.steps.map((step) => (position += step));
    this.lasts = this.firsts.map((first, item) => first + (packed.spans?.[item] ?? 0));
  }

  within(contig, from, to) {
    const items = indices(this.contigStarts[contig], this.contigStarts[contig + 1]);
    return items.filter((item) => this.lasts[item] >= from && this.firsts[item] <= to);
  }

  /** The items in equal bins, by their middles; empty bins are left out. */
  binned(items, from, to) {
    const width = (to - from) / BINS;
    const bins = new Map();
    for (const item of items) {
      const middle = (this.firsts[item] + this.lasts[item]) / 2;
      const index = Math.min(Math.max(Math.floor((middle - from) / width), 0), BINS - 1);
      if (!bins.has(index)) bins.set(index, { x: from + (index + 0.5) * width, width, count: 0, sum: 0 });
      bins.get(index).count += 1;
      bins.get(index).sum += this.values[item];
    }
    return [...bins.values()].map((bin) => ({ ...bin, mean: bin.sum / bin.count }));
  }
}

/** Blocks, other partitions and interval lengths on one axis, redrawn in more detail at each zoom. */
class BlockMap {
  constructor(holder, data) {
    this.holder = holder;
    this.contigs = data.contigs;
    this.blocks = new Track(data.blocks);
    this.intervals = new Track(data.intervals);
    this.lanes = data.lanes.map((lane) => new Track(lane));
    [this.plot, this.menu, this.locus, this.status] = [".plot", "select", "input", ".status"].map(
      (selector) => holder.querySelector(selector),
    );
    this.fillMenu();
    this.menu.addEventListener("change", () => this.showWhole());
    this.locus.addEventListener("change", () => this.goToLocus());
    holder.querySelector(".whole").addEventListener("click", () => this.showWhole());
    for (const button of holder.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.move(+button.dataset.zoom, +button.dataset.pan));
    }
  }

  get contig() {
    return Number(this.menu.value);
  }

  fillMenu() {
    const starts = this.intervals.contigStarts;
    const size = (contig) => starts[contig + 1] - starts[contig];
    let largest = 0;
    this.contigs.forEach((name, contig) => {
      this.menu.add(new Option(name, contig));
      if (size(contig) > size(largest)) largest = contig;
    });
    this.menu.value = largest;
  }

  extent() {
    const { contigStarts, firsts, lasts } = this.blocks;
    return [firsts[contigStarts[this.contig]] - 1, lasts[contigStarts[this.contig + 1] - 1] + 1];
  }

  showWhole() {
    return this.show(...this.extent());
  }

  move(zoom, pan) {
    const middle = (this.from + this.to) / 2 + pan * (this.to - this.from);
    const half = (zoom * (this.to - this.from)) / 2;
    return this.show(middle - half, middle + half);
  }

  jumpTo(contig, from, to) {
    this.menu.value = contig;
    this.holder.scrollIntoView({ block: "center", behavior: "smooth" });
    return this.show(from, to);
  }

  centreOn(name, position) {
    if (!this.contigs.includes(name)) return;
    this.menu.value = this.contigs.indexOf(name);
    const [first, last] = this.extent();
    const half = (last - first) / 100;
    this.jumpTo(this.contig, position - half, position + half);
  }

  goToLocus() {
    const [from, to] = (this.locus.value.replaceAll(",", "").match(/\d+/g) ?? []).map(Number);
    if (from !== undefined) this.show(to > from ? from : from - 10000, to > from ? to : from + 10000);
  }

  async show(from, to) {
    const [first, last] = this.extent();
    const width = Math.min(Math.max(to - from, 10), last - first);
    this.from = Math.min(Math.max(from, first), last - width);
    this.to = this.from + width;
    this.locus.value = `${whole(this.from)}-${whole(this.to)}`;
    const isNew = !this.plot.data;
    const traces = [this.blockBars(), ...this.lanes.map(this.laneBars, this), this.intervalLine()];
    await Plotly.react(this.plot, traces, this.layout(), { ...CONFIG, doubleClick: "autosize" });
    if (isNew) this.plot.on("plotly_relayout", (change) => this.follow(change));
  }

  follow(change) {
    if (change["xaxis.autorange"]) this.showWhole();
    else if ("xaxis.range[0]" in change || "xaxis.range" in change) this.show(...this.plot.layout.xaxis.range);
  }

  /** One bar per item, or per bin where they are too many to tell apart. */
  bars(track, describe) {
    const items = track.within(this.contig, this.from, this.to);
    const common = { type: "bar", hoverinfo: "text", textposition: "none" };
    if (items.length > MOST_BARS) {
      const bins = track.binned(items, this.from, this.to);
      const text = (bin) => `about ${whole(bin.count * track.merged)} blocks of ${bin.mean.toFixed(1)} SNPs`;
      const [x, y, width] = ["x", "mean", "width"].map((key) => bins.map((bin) => bin[key]));
      return { ...common, x, y, width, hovertext: bins.map(text), meta: { count: items.length, binned: true } };
    }
    return {
      ...common,
      x: items.map((item) => (track.firsts[item] + track.lasts[item]) / 2),
      y: items.map((item) => track.values[item]),
      width: items.map((item) => Math.max(track.lasts[item] - track.firsts[item] + 1, (this.to - this.from) / 900)),
      hovertext: items.map((item) => describe(item).join("<br>")),
      meta: { count: items.length, items },
    };
  }

  place(track, item) {
    const [first, last] = [track.firsts[item], track.lasts[item]];
    const size = track.merged > 1 ? `up to ${track.merged} blocks of about` : `${whole(last - first + 1)} bp,`;
    return [
      `${asText(this.contigs[this.contig])}:${whole(first)}-${whole(last)}`,
      `${size} ${whole(track.values[item])} SNPs`,
    ];
  }

  details(item) {
    const blocks = this.blocks;
    if (blocks.merged > 1) return this.place(blocks, item);
    const [choices, filled] = [blocks.log2_solutions[item], blocks.missing_calls[item]];
    const counted = choices ? `2<sup>${choices}</sup> solutions` : "one solution";
    return [
      `<b>block${item + 1}</b>`,
      ...this.place(blocks, item),
      `${blocks.n_haplotypes[item]} haplotypes`,
      choices < 0 ? `${whole(filled)} calls filled in` : counted,
      `its end could be ${blocks.slack_snps[item]} SNPs earlier`,
    ];
  }

  blockBars() {
    const bars = this.bars(this.blocks, (item) => this.details(item));
    const count = `${this.blocks.merged > 1 ? "about " : ""}${whole(bars.meta.count * this.blocks.merged)}`;
    const advice = bars.meta.binned ? ", averaged in bins; zoom in for single ones" : "";
    this.status.textContent = `${count} block${count === "1" ? "" : "s"} in view${advice}`;
    const color = bars.meta.items?.map((item) => DATA.colours[item % 2 ? 4 : 0]) ?? DATA.colours[0];
    return { ...bars, marker: { color } };
  }

  laneBars(lane, row) {
    const bars = this.bars(lane, (item) => [`<b>${asText(lane.name)}</b>`, ...this.place(lane, item)]);
    const opacity = bars.meta.items?.map((item) => (item % 2 ? 0.5 : 1)) ?? 0.5;
    const marker = { color: DATA.colours[(row + 1) % DATA.colours.length], opacity };
    return { ...bars, y: bars.x.map(() => 0.5), base: -row - 1, yaxis: "y2", marker };
  }

  intervalLine() {
    const track = this.intervals;
    const items = track.within(this.contig, this.from, this.to);
    const isBinned = items.length > MOST_POINTS;
    const points = isBinned
      ? track.binned(items, this.from, this.to)
      : items.map((item) => ({ x: track.firsts[item], mean: track.values[item] }));
    const what = isBinned || track.merged > 1 ? "mean interval near" : "interval from";
    return {
      x: points.map((point) => point.x),
      y: points.map((point) => point.mean),
      yaxis: "y3",
      mode: items.length < 150 ? "lines+markers" : "lines",
      line: { color: DATA.colours[6], width: 1.2, shape: isBinned ? "linear" : "hv" },
      marker: { size: 4 },
      hovertemplate: `${what} %{x:,.0f}: %{y:.4~g} SNPs<extra></extra>`,
    };
  }

  layout() {
    const [laneHeight, panelHeight] = [40 * this.lanes.length, 150];
    const height = 2 * panelHeight + laneHeight + 24;
    const panel = (bottom, size) => ({ domain: [bottom / height, (bottom + size) / height], fixedrange: true });
    const label = (lane, row) => ({
      text: asText(lane.name),
      ...{ xref: "paper", x: 0, xanchor: "left", yref: "y2", y: -row - 0.5, yanchor: "bottom" },
      ...{ showarrow: false, borderpad: 0, font: { size: 12 } },
    });
    return {
      template: TEMPLATE,
      height: height + 80,
      showlegend: false,
      barmode: "overlay",
      hovermode: "x",
      xaxis: { range: [this.from, this.to], anchor: "y3", tickformat: ",.0f", title: { text: "position (bp)" } },
      yaxis: { ...panel(height - panelHeight, panelHeight), title: { text: "SNPs in block" } },
      yaxis2: { ...panel(panelHeight + 16, laneHeight + 1), range: [-this.lanes.length, 0], visible: false },
      yaxis3: { ...panel(0, panelHeight), rangemode: "tozero", title: { text: "interval (SNPs)" } },
      annotations: this.lanes.map(label),
    };
  }
}
