"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const GRID = { gridcolor: "#e9edf1", zeroline: false, automargin: true };
const TEMPLATE = {
  layout: {
    font: { family: "system-ui, sans-serif", size: 13, color: "#1c2733" },
    margin: { l: 56, r: 40, t: 28, b: 44 },
    modebar: { orientation: "v" }, // In the right margin it covers no legend and no data.
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hoverlabel: { bgcolor: "#fff", align: "left", namelength: -1 },
    xaxis: GRID,
    yaxis: GRID,
  },
};
const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
};
const maps = new Map();

async function drawFigure(element, map) {
  const { data, layout } = JSON.parse(element.dataset.figure);
  await Plotly.newPlot(element, data, { ...layout, template: TEMPLATE }, CONFIG);
  element.on("plotly_click", ({ points: [point] }) => {
    if (point.data.meta?.contig !== undefined) map.centreOn(point.data.meta.contig, point.x * point.data.meta.unit);
  });
}

/** Draws what is not drawn yet, a figure at a time, so that the page answers meanwhile. */
async function drawSection(section) {
  const holder = section.querySelector(".map");
  if (holder && !maps.has(section)) {
    maps.set(section, new BlockMap(holder, section.dataset.name));
    await maps.get(section).showWhole();
    performance.mark("usable");
    setTimeout(() => maps.get(section).fillMenu());
  }
  for (const element of section.querySelectorAll("[data-figure]")) {
    await new Promise((resume) => setTimeout(resume));
    if (!section.hidden && !element.data) await drawFigure(element, maps.get(section));
  }
}

/** Shows the dataset that the address names after its #, or else the first. */
async function showDataset() {
  const sections = [...document.querySelectorAll("section.dataset")];
  const links = [...document.querySelectorAll("#datasets a")];
  const chosen = sections[links.findIndex((link) => link.hash === location.hash)] ?? sections[0];
  sections.forEach((section, index) => {
    section.hidden = section !== chosen;
    links[index]?.toggleAttribute("aria-current", !section.hidden);
  });
  if (chosen) await drawSection(chosen);
}

document.addEventListener("click", ({ target }) => {
  if (!target.dataset?.contig) return;
  const [contig, first, last] = ["contig", "first", "last"].map((key) => Number(target.dataset[key]));
  const margin = Math.max(last - first, 100);
  maps.get(target.closest("section")).jumpTo(contig, first - margin, last + margin);
});
window.addEventListener("hashchange", () => {
  showDataset();
  // A link in a table of groups is far down a section that is now hidden.
  const heading = document.querySelector("section.dataset:not([hidden]) h2");
  if (heading?.getBoundingClientRect().top < 0) heading.scrollIntoView();
});
showDataset()
  .then(() => drawSection(document.getElementById("run")))
  .then(() => (document.body.dataset.ready = "true"));
