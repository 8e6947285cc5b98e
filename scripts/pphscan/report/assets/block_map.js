"use strict";

const MOST_BARS = 600;
const MOST_POINTS = 1200;
const AROUND_POSITION = 10000;
const UNITS = { "": 1, bp: 1, k: 1e3, kb: 1e3, m: 1e6, mb: 1e6 };
const whole = (number) => Math.round(number).toLocaleString("en-US");
const asText = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** A position as people write it, such as `1,500,000` or `1.5Mb`, or else NaN. */
function basePairs(text) {
  const [, number, unit] = text.replace(/[,_\s]/g, "").toLowerCase().match(/^([\d.]+(?:e\+?\d+)?)([a-z]*)$/) ?? [];
  return Math.round(Number(number) * UNITS[unit]);
}

/** A line's point for a bin. Before it comes a break, if the line would cross a hundredth of the view without SNPs. */
const afterBreakIfFar = (bin, at, bins) =>
  at && bin.index - bins[at - 1].index > BINS / 100 ? [{ x: bin.x, mean: null }, bin] : [bin];

/** One word of a command, in quotes unless a POSIX shell would leave it alone. */
const shellWord = (text) => (/^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** The folder that holds this page, with a final slash, or null if a shell would not know it by that path. */
function pageFolder() {
  const { protocol, host, pathname } = location;
  const isOnWindows = /^\/[a-z]:\//i.test(pathname);
  if (protocol !== "file:" || host || isOnWindows) return null;
  try {
    return decodeURIComponent(pathname.replace(/[^/]*$/, ""));
  } catch {
    return null; // The path is not UTF-8, so it cannot be copied as text.
  }
}

/** A group's lane, with the blocks of the group's own map. */
function groupLane({ name, colour, dataset }) {
  const { blocks, contigs } = DATA.maps[dataset];
  return new Track({ ...blocks, name, colour }, contigs);
}

/** Blocks, recombination, other partitions and intervals on one axis, redrawn in more detail at each zoom. */
class BlockMap {
  constructor(holder, dataset) {
    const data = DATA.maps[dataset];
    this.holder = holder;
    this.dataset = dataset;
    this.mostPlotted = data.mostPlotted;
    this.contigs = data.contigs;
    this.firstBlocks = data.firstBlocks;
    this.blockDetails = data.details;
    this.blocks = new Track(data.blocks, data.contigs);
    this.intervals = new Track(data.intervals, data.contigs);
    this.lanes = [...data.lanes.map((lane) => new Track(lane, data.contigs)), ...data.groups.map(groupLane)];
    this.recombination = data.recombination && new Recombination(data.recombination, data.contigs);
    this.plot = holder.querySelector(".plot");
    this.menu = holder.querySelector("select");
    this.locus = holder.querySelector("input");
    this.status = holder.querySelector(".status");
    this.command = holder.querySelector(".command code");
    this.commandNote = holder.querySelector(".command + .note");
    this.contig = this.largestContig();
    this.menu.addEventListener("change", () => {
      this.contig = Number(this.menu.value);
      this.showWhole();
    });
    this.locus.addEventListener("change", () => this.goToLocus());
    holder.querySelector(".whole").addEventListener("click", () => this.showWhole());
    holder.querySelector(".copy").addEventListener("click", () => this.copyCommand());
    for (const button of holder.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.move(+button.dataset.zoom, +button.dataset.pan));
    }
  }

  get contigName() {
    return this.contigs[this.contig];
  }

  largestContig() {
    const starts = this.intervals.contigStarts;
    const size = (contig) => starts[contig + 1] - starts[contig];
    return indices(0, this.contigs.length).reduce((best, contig) => (size(contig) > size(best) ? contig : best));
  }

  /** Thousands of contigs take a while to list, so this waits until the map is drawn. */
  fillMenu() {
    const options = new DocumentFragment();
    this.contigs.forEach((name, contig) => options.append(new Option(name, contig)));
    this.menu.append(options);
    this.menu.value = this.contig;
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
    this.contig = contig;
    this.holder.scrollIntoView({ block: "center", behavior: "smooth" });
    return this.show(from, to);
  }

  centreOn(name, position) {
    if (!this.contigs.includes(name)) return;
    this.contig = this.contigs.indexOf(name);
    const [first, last] = this.extent();
    const half = (last - first) / 100;
    this.jumpTo(this.contig, position - half, position + half);
  }

  /** Shows what was typed: a position or a range, with or without `contig:` before it. */
  goToLocus() {
    const typed = this.locus.value.trim();
    const colon = typed.lastIndexOf(":");
    const contig = colon < 0 ? this.contig : this.findContig(typed.slice(0, colon));
    const ends = typed.slice(colon + 1).split(/[-–]/).map(basePairs);
    if (contig < 0) {
      this.status.textContent = "the map has no such contig";
    } else if (ends.length > 2 || ends.some(Number.isNaN) || ends[1] < ends[0]) {
      this.status.textContent = "write a range like 1.2Mb-1.3Mb";
    } else {
      this.contig = contig;
      if (ends.length === 2) this.show(...ends);
      else this.show(ends[0] - AROUND_POSITION, ends[0] + AROUND_POSITION);
    }
  }

  /** A contig's number, or -1. `chr5` finds `5`, and the reverse. */
  findContig(name) {
    const bare = (text) => text.replace(/^chr/i, "");
    if (this.contigs.includes(name)) return this.contigs.indexOf(name);
    return this.contigs.findIndex((own) => bare(own) === bare(name));
  }

  async show(from, to) {
    const [first, last] = this.extent();
    const width = Math.min(Math.max(to - from, 10), last - first);
    this.from = Math.min(Math.max(from, first), last - width);
    this.to = this.from + width;
    this.menu.value = this.contig;
    this.locus.value = `${whole(this.from)}-${whole(this.to)}`;
    this.command.textContent = this.plotCommand();
    this.commandNote.textContent = this.commandAdvice();
    const isNew = !this.plot.data;
    const rho = this.recombination?.traces(this.contigName, this.from, this.to) ?? [];
    const traces = [this.blockBars(), ...this.lanes.map(this.laneBars, this), ...rho, this.intervalLine()];
    await Plotly.react(this.plot, traces, this.layout(), { ...CONFIG, doubleClick: "autosize" });
    if (isNew) this.plot.on("plotly_relayout", (change) => this.follow(change));
  }

  /** The `pphscan plot` command for the region in view. */
  plotCommand() {
    const region = `${this.contigName}:${Math.max(Math.round(this.from), 0)}-${Math.round(this.to)}`;
    // After a space, a value that starts with a dash would be taken for a flag.
    const joint = region.startsWith("-") ? "=" : " ";
    const folder = (pageFolder() ?? "./") + this.dataset;
    return `pphscan plot ${shellWord(folder)} --region${joint}${shellWord(region)} --out region.pdf`;
  }

  /** What the reader must do before the command can work. */
  commandAdvice() {
    const nSnps = this.intervals.within(this.contigName, this.from, this.to).length * this.intervals.merged;
    if (nSnps > this.mostPlotted) return `Zoom in first: a figure holds at most ${whole(this.mostPlotted)} SNPs.`;
    return pageFolder()
      ? "The command expects the results to lie beside this page."
      : "Run the command in the results folder, which holds report.html.";
  }

  /** Selects the command too, for where the browser allows a page no clipboard. */
  copyCommand() {
    getSelection().selectAllChildren(this.command);
    navigator.clipboard?.writeText(this.command.textContent).catch(() => {});
  }

  /** Redraws after the reader has zoomed or panned with the mouse. */
  follow(change) {
    if (change["xaxis.autorange"]) this.showWhole();
    else if ("xaxis.range[0]" in change || "xaxis.range" in change) this.show(...this.plot.layout.xaxis.range);
  }

  /** One bar for each item. */
  bars(track, items, describe) {
    return {
      type: "bar",
      x: items.map((item) => (track.firsts[item] + track.lasts[item]) / 2),
      y: items.map((item) => track.values[item]),
      width: items.map((item) => Math.max(track.lasts[item] - track.firsts[item] + 1, (this.to - this.from) / 900)),
      hovertext: items.map((item) => describe(item).join("<br>")),
      hoverinfo: "text",
    };
  }

  place(track, item) {
    const [first, last] = [track.firsts[item], track.lasts[item]];
    const size = track.merged > 1 ? `up to ${track.merged} blocks of about` : `${whole(last - first + 1)} bp,`;
    return [
      `${asText(this.contigName)}:${whole(first)}-${whole(last)}`,
      `${size} ${whole(track.values[item])} SNPs`,
    ];
  }

  details(item) {
    const blocks = this.blocks;
    if (blocks.merged > 1) return this.place(blocks, item);
    const block = this.firstBlocks[this.contig] + item - blocks.contigStarts[this.contig];
    const lines = [`<b>block${block + 1}</b>`, ...this.place(blocks, item)];
    if (!this.blockDetails) return lines;
    const detail = (column) => this.blockDetails[column]?.[block];
    if (detail("n_haplotypes") >= 0) lines.push(`${whole(detail("n_haplotypes"))} haplotypes`);
    if (detail("log2_solutions") > 0) lines.push(`2<sup>${detail("log2_solutions")}</sup> solutions`);
    if (detail("log2_solutions") === 0) lines.push("one solution");
    if (detail("missing_calls") > 0) lines.push(`${whole(detail("missing_calls"))} calls missing`);
    if (detail("set_aside") > 0) lines.push(`${whole(detail("set_aside"))} set aside`);
    if (detail("rho_to_next") >= 0) lines.push(`ρ = ${+detail("rho_to_next").toPrecision(3)} to the next block`);
    return [...lines, `its end could be ${detail("slack_snps")} SNPs earlier`];
  }

  /** The PPH blocks as bars, or the mean of each bin where they are too many to tell apart. */
  blockBars() {
    const track = this.blocks;
    const items = track.within(this.contigName, this.from, this.to);
    const isBinned = items.length > MOST_BARS;
    const count = `${track.merged > 1 ? "about " : ""}${whole(items.length * track.merged)}`;
    const advice = isBinned ? ", averaged in bins" : "";
    this.status.textContent = `${count} block${count === "1" ? "" : "s"} in view${advice}`;
    const shades = DATA.colours.blocks;
    if (!isBinned) {
      const marker = { color: items.map((item) => shades[item % 2]) };
      return { ...this.bars(track, items, (item) => this.details(item)), marker };
    }
    const bins = track.binned(items, this.from, this.to);
    const [x, y, width] = ["x", "mean", "width"].map((key) => bins.map((bin) => bin[key]));
    const hovertext = bins.map((bin) => `about ${whole(bin.count * track.merged)} blocks of ${bin.mean.toFixed(1)} SNPs`);
    return { type: "bar", x, y, width, hovertext, hoverinfo: "text", marker: { color: shades[0] } };
  }

  /** A lane's blocks, or where they are too many, a strip that is darker where they are longer. */
  laneBars(lane, row) {
    const items = lane.within(this.contigName, this.from, this.to);
    if (items.length <= MOST_BARS) {
      const bars = this.bars(lane, items, (item) => [`<b>${asText(lane.name)}</b>`, ...this.place(lane, item)]);
      const marker = { color: lane.colour, opacity: items.map((item) => (item % 2 ? 0.5 : 1)) };
      return { ...bars, y: items.map(() => 0.5), base: -row - 1, yaxis: "y2", marker };
    }
    const means = Array(BINS).fill(null);
    for (const bin of lane.binned(items, this.from, this.to)) means[bin.index] = bin.mean;
    const dx = (this.to - this.from) / BINS;
    return {
      type: "heatmap",
      x0: this.from + dx / 2,
      dx,
      y: [-row - 1, -row - 0.5],
      z: [means],
      yaxis: "y2",
      colorscale: [[0, "#f3f7fa"], [1, lane.colour]],
      showscale: false,
      hoverongaps: false,
      hovertemplate: "blocks of %{z:.1f} SNPs<extra></extra>",
    };
  }

  intervalLine() {
    const track = this.intervals;
    const items = track.within(this.contigName, this.from, this.to);
    const isBinned = items.length > MOST_POINTS;
    const points = isBinned
      ? track.binned(items, this.from, this.to).flatMap(afterBreakIfFar)
      : items.map((item) => ({ x: track.firsts[item], mean: track.values[item] }));
    const what = isBinned || track.merged > 1 ? "mean interval near" : "interval from";
    return {
      x: points.map((point) => point.x),
      y: points.map((point) => point.mean),
      yaxis: "y3",
      mode: items.length < 150 ? "lines+markers" : "lines",
      line: { color: DATA.colours.intervals, width: 1.2, shape: isBinned ? "linear" : "hv" },
      marker: { size: 4 },
      hovertemplate: `${what} %{x:,.0f}: %{y:.4~g} SNPs<extra></extra>`,
    };
  }

  layout() {
    const [laneHeight, panelHeight] = [40 * this.lanes.length, 150];
    const rhoHeight = this.recombination ? 110 : 0;
    const height = 2 * panelHeight + rhoHeight + laneHeight + 24;
    const panel = (bottom, size) => ({ domain: [bottom / height, (bottom + size) / height], fixedrange: true });
    const label = (lane, row) => ({
      text: asText(lane.name) + (lane.merged > 1 ? `, up to ${lane.merged} blocks to a bar` : ""),
      ...{ xref: "paper", x: 0, xanchor: "left", yref: "y2", y: -row - 0.5, yanchor: "bottom" },
      ...{ showarrow: false, borderpad: 0, font: { size: 12 } },
    });
    return {
      template: TEMPLATE,
      height: height + 60,
      margin: { t: 8 },
      showlegend: false,
      barmode: "overlay",
      hovermode: "x",
      xaxis: { range: [this.from, this.to], anchor: "y3", tickformat: ",.0f", title: { text: "position (bp)" } },
      yaxis: { ...panel(height - panelHeight, panelHeight), title: { text: "SNPs in block" } },
      yaxis2: { ...panel(panelHeight + 16, laneHeight + 1), range: [-this.lanes.length, 0], visible: false },
      yaxis3: { ...panel(0, panelHeight), rangemode: "tozero", title: { text: "interval (SNPs)" } },
      ...this.recombination?.axes(panel(height - panelHeight - rhoHeight, rhoHeight - 16)),
      annotations: this.lanes.map(label),
    };
  }
}
