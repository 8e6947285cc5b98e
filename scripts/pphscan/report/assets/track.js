"use strict";

const BINS = 300;
const indices = (start, stop) => Array.from({ length: stop - start }, (_, offset) => start + offset);

/** Items along the contigs, each with a first and last position and a value. block_map.py packs them. */
class Track {
  constructor(packed, contigs) {
    Object.assign(this, packed);
    this.contigs = contigs;
    let position = 0;
    this.firsts = packed.deltas.map((delta) => (position += delta));
    this.lasts = this.firsts.map((first, item) => first + (packed.spans?.[item] ?? 0));
  }

  /** The items that reach into a stretch of the contig of this name. */
  within(name, from, to) {
    const contig = this.contigs.indexOf(name);
    const items = contig < 0 ? [] : indices(this.contigStarts[contig], this.contigStarts[contig + 1]);
    return items.filter((item) => this.lasts[item] >= from && this.firsts[item] <= to);
  }

  /** The items in equal bins, by their middles, with each bin's count and mean. Empty bins are left out. */
  binned(items, from, to) {
    const width = (to - from) / BINS;
    const bins = new Map();
    for (const item of items) {
      const middle = (this.firsts[item] + this.lasts[item]) / 2;
      const index = Math.min(Math.max(Math.floor((middle - from) / width), 0), BINS - 1);
      if (!bins.has(index)) bins.set(index, { index, x: from + (index + 0.5) * width, width, count: 0, sum: 0 });
      bins.get(index).count += 1;
      bins.get(index).sum += this.values[item];
    }
    return [...bins.values()].map((bin) => ({ ...bin, mean: bin.sum / bin.count }));
  }
}
