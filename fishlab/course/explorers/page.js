// Looks the chosen setting up in the grid, and draws it. No model runs here.
"use strict";
const byId = (id) => document.getElementById(id);
const grid = JSON.parse(byId("grid").textContent);
const form = document.querySelector("form");
const fields = Object.keys(grid.values).map(byId);
const own = grid.names.length - 1;
const MISSING = 0xffff;
const [LOWER, Q25, MEDIAN, Q75, UPPER] = [0, 1, 2, 3, 4];

// Texts become text nodes, so nothing in the grid or the address is read as markup.
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function unpack(panel, place) {
  if (!panel.bytes) panel.bytes = atob(panel.packed);
  const level = panel.bytes.charCodeAt(2 * place) + 256 * panel.bytes.charCodeAt(2 * place + 1);
  return level === MISSING ? NaN : (level * panel.top) / (MISSING - 1);
}

function readable(value) {
  if (Number.isNaN(value)) return "–";
  if (value < 100) return value.toFixed(value < 10 ? 2 : 1);
  return value.toFixed(0).replace(/(\d{2,})(\d{3})$/, "$1\u202f$2");
}

function ticks(low, high) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const found = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) found.push(+(i * step).toPrecision(8));
  return found;
}

const stroke = (rule) => ({
  fill: "none",
  stroke: grid.colours[rule],
  "stroke-width": rule === own ? 3 : 1.8,
  "stroke-dasharray": grid.dashes[rule].join(" "),
});

// The axes hold every rule of the scenario, so they stay still while a slider moves.
function lineChart(panel, lines, bands, width, height) {
  const { x, axes } = panel;
  const highest = 1.03 * Math.max(panel.top, panel.reference || 0);
  const left = Math.max(46, 8 + 7 * highest.toFixed(0).length);
  const [right, top, bottom] = [width - 16, 6, height - (axes ? 36 : 20)];
  const [first, last] = [x[0], x[x.length - 1]];
  const across = (value) => left + ((value - first) / (last - first)) * (right - left);
  const up = (value) => bottom - (value / highest) * (bottom - top);
  const points = (values) => values.flatMap((v, i) => (Number.isNaN(v) ? [] : [`${across(x[i])},${up(v)}`]));
  const level = (value, look) => svg("line", { x1: left, x2: right, y1: up(value), y2: up(value), ...look });
  const text = (at, y, words, anchor = "middle") => svg("text", { x: at, y, "text-anchor": anchor }, words);
  const band = (ends) => [...points(ends[0]), ...points(ends[1]).reverse()].join(" ");
  const marks = [
    ...ticks(0, highest).flatMap((v) => [level(v, { stroke: "#ddd" }), text(left - 5, up(v) + 4, v, "end")]),
    ...ticks(first, last).map((v) => text(across(v), bottom + 15, v)),
    ...bands.map((ends) => svg("polygon", { points: band(ends), fill: grid.colours[own], opacity: 0.17 })),
    ...lines.map((values, rule) => svg("polyline", { points: points(values).join(" "), ...stroke(rule) })),
  ];
  if (panel.reference) marks.push(level(panel.reference, { stroke: "#222", "stroke-dasharray": "5 4" }));
  if (axes) {
    const upright = text(-(top + bottom) / 2, 12, axes[1]);
    marks.push(text((left + right) / 2, height - 4, axes[0]), filled(upright, { transform: "rotate(-90)" }, []));
  }
  const chart = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": panel.title }, ...marks);
  const tip = html("div", { class: "tip" });
  chart.onpointerdown = chart.onpointermove = (event) => {
    const box = chart.getBoundingClientRect();
    const at = ((event.clientX - box.left) * width) / box.width;
    const nearest = Math.round(((at - left) / (right - left)) * (x.length - 1));
    const i = Math.min(Math.max(nearest, 0), x.length - 1);
    const rows = lines.map((values, rule) => `${grid.names[rule]}: ${readable(values[i])}`);
    const spread = bands.slice(0, 1).map((ends) => `90%: ${ends.map((end) => readable(end[i])).join("–")}`);
    tip.textContent = [x[i], ...rows, ...spread].join("\n");
    tip.classList.toggle("left", at > width / 2);
  };
  chart.onpointerleave = (event) => event.pointerType === "mouse" && tip.replaceChildren();
  return html("figure", {}, html("figcaption", {}, panel.title), chart, tip);
}

function fanChart(panel, rows, width, height) {
  const series = (row, quantile) => panel.x.map((_, i) => unpack(panel, (row * panel.x.length + i) * 5 + quantile));
  const bands = [[LOWER, UPPER], [Q25, Q75]].map((ends) => ends.map((end) => series(rows[own], end)));
  return lineChart(panel, rows.map((row) => series(row, MEDIAN)), bands, width, height);
}

function shapeChart(rows, width, height) {
  const panel = grid.shapes;
  const lines = rows.map((row) => panel.x.map((_, i) => unpack(panel, row * panel.x.length + i)));
  return lineChart(panel, lines, [], width, height);
}

function ranking(totals, order) {
  const bars = order.flatMap((rule) => [
    html("span", {}, grid.names[rule]),
    html("i", { style: `width:${100 * totals[rule]}%;background:${grid.colours[rule]}` }),
    html("span", {}, totals[rule].toFixed(2)),
  ]);
  return html("figure", {}, html("figcaption", {}, grid.words.ranking), html("div", { class: "bars" }, ...bars));
}

function legend() {
  const swatch = (rule) => svg("svg", { viewBox: "0 0 26 8" }, svg("path", { d: "M0 4H26", ...stroke(rule) }));
  return html("div", { class: "legend" }, ...grid.names.map((name, rule) => html("span", {}, swatch(rule), name)));
}

function tableRows(corner, captions, columns) {
  const head = [corner, ...grid.names].map((name) => html("th", { scope: "col" }, name));
  const body = captions.map((caption, i) =>
    html("tr", {}, html("th", { scope: "row" }, caption), ...columns.map((cells) => html("td", {}, cells[i]))),
  );
  return [html("thead", {}, html("tr", {}, ...head)), html("tbody", {}, ...body)];
}

function draw() {
  const places = (names) => names.map((name) => Number(byId(name).value));
  const scenario = grid.scenarios[places(grid.controls.scenario).join()];
  // A scenario may have only some of the sliders, and then has its own rows.
  const sliders = scenario.sliders || grid.controls.rule;
  for (const name of grid.controls.rule) byId(name).parentNode.hidden = !sliders.includes(name);
  const row = (scenario.rows || grid.rows)[places(sliders).join()];
  const weights = places(grid.controls.weights);
  const weight = weights.reduce((a, b) => a + b, 0);
  const problem = row === undefined ? grid.words.noRule : weights.length && !weight ? grid.words.noWeight : "";
  byId("problem").textContent = problem;
  document.body.classList.toggle("stale", Boolean(problem));
  if (problem) return;

  const rows = grid.names.map((_, rule) => (rule === own ? row : rule));
  const sentence = scenario.sentences[row - own].map((phrase) => grid.phrases[phrase]);
  const columns = rows.map((each) => scenario.table[each].split("|"));
  const room = byId("charts").clientWidth;
  const width = room / Math.min(grid.shapes ? 3 : 2, Math.max(1, Math.floor(room / 280)));
  const height = Math.min(Math.max(170, 0.56 * width), 300);
  byId("charts").style.gridTemplateColumns = `repeat(${Math.round(room / width)}, 1fr)`;
  const charts = scenario.panels.map((panel) => fanChart(panel, rows, width, height));
  if (grid.shapes) charts.unshift(shapeChart(rows, width, height));
  let [captions, pinned] = [scenario.captions, [fanChart(scenario.panels[0], rows, room, 150), legend()]];
  if (weights.length) {
    const scores = scenario.scores[row - own];
    const totals = scores.map((each) => each.reduce((sum, score, i) => sum + score * weights[i], 0) / weight);
    const order = rows.map((_, rule) => rule).sort((a, b) => totals[b] - totals[a]);
    const best = grid.quoted.filter((_, rule) => totals[rule] > totals[order[0]] - grid.tie);
    sentence.unshift(best.length > 1 ? grid.words.tie.replace("{names}", best.join(", ")) : grid.winners[order[0]]);
    captions = [...captions, ...grid.objectives, grid.words.overall];
    columns.forEach((cells, rule) => cells.push(...[...scores[rule], totals[rule]].map(readable)));
    charts.push(ranking(totals, order));
    pinned = [ranking(totals, order)];
  }
  byId("pinned").replaceChildren(...pinned);
  byId("headline").textContent = scenario.headlines ? scenario.headlines[row - own] : "";
  byId("charts").replaceChildren(legend(), ...charts);
  byId("reading").textContent = sentence.join(" ");
  byId("numbers").replaceChildren(...tableRows(scenario.years, captions, columns));
  byId("notes").replaceChildren(...scenario.notes.map((note) => html("p", { class: "fishlab-note" }, note)));
}

const chosen = (field) => String(grid.values[field.id][field.value]);
const start = fields.map(chosen);

function update() {
  for (const slider of fields.filter((field) => field.type === "range")) {
    slider.nextSibling.textContent = chosen(slider);
    slider.setAttribute("aria-valuetext", chosen(slider));
  }
  for (const link of document.querySelectorAll("a[lang]")) link.hash = address();
  draw();
}

// The address is untrusted: a value counts only if the grid has it.
function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  fields.forEach((field, i) => {
    const offered = grid.values[field.id].map(String);
    field.value = offered.indexOf(offered.includes(asked.get(field.id)) ? asked.get(field.id) : start[i]);
  });
  update();
}

function address() {
  const changed = fields.filter((field, i) => chosen(field) !== start[i]);
  return `#${new URLSearchParams(changed.map((field) => [field.id, chosen(field)]))}`;
}

const writeAddress = () => history.replaceState(null, "", address());

form.oninput = update;
form.onchange = writeAddress;
form.onsubmit = (event) => event.preventDefault();
// The fields go back only after this event.
form.onreset = () => setTimeout(() => (update(), writeAddress()));
window.onresize = draw;
window.onhashchange = readAddress;
draw(); // If the address asks for an impossible rule, the starting one is dimmed behind its message.
readAddress();
