// Draws a Vega-Lite chart once, then replaces only its data. `vegaEmbed` comes from the bundle.
export default {
  async render({ model, el }) {
    const feeds = model.get("feeds").map((id) => model.widget_manager.get_model(id));
    const [specFeed, dataFeed] = await Promise.all(feeds);
    let figures = [];
    let drawnSpec = null;
    let drawnScreen = null;
    let queue = Promise.resolve();

    const draw = async () => {
      const spec = specFeed.get("value");
      const data = JSON.parse(dataFeed.get("value"))[1];
      const screen = screenKind();
      // It keeps its room, so that no control moves from under a finger.
      const empty = !Object.keys(data).length;
      el.style.visibility = empty ? "hidden" : "";
      if (empty) return;
      if (spec !== drawnSpec || screen !== drawnScreen) {
        for (const figure of figures) figure.remove();
        [figures, drawnSpec] = [[], null];
        for (const part of arranged(JSON.parse(spec))) figures.push(await embed(el, part, data));
        [drawnSpec, drawnScreen] = [spec, screen];
      } else {
        for (const figure of figures) await figure.update(data);
      }
      el.dataset.drawn = Number(el.dataset.drawn ?? 0) + 1;
    };
    // Changes that arrive together, or during a drawing, share the next one.
    let waiting = false;
    const schedule = () => {
      if (waiting) return;
      waiting = true;
      el.ariaBusy = "true";
      queue = queue.then(async () => {
        waiting = false;
        await draw().catch(console.error);
        el.ariaBusy = String(waiting);
      });
    };

    dataFeed.on("change:value", schedule);
    const refit = () => screenKind() !== drawnScreen && schedule();
    window.addEventListener("resize", refit);
    schedule();
    await queue;
    return () => {
      dataFeed.off("change:value", schedule);
      window.removeEventListener("resize", refit);
      for (const figure of figures) figure.remove();
    };
  },
};

// As in style.css. From WIDE up, a figure keeps its layout and is only scaled.
const [PHONE, WIDE] = [900, 1200];
const AXIS_ROOM = 75;
const REACH = 60;
// The share of futures in each band of a fan, by the field of its lower edge.
const BANDS = { lower: "90%", q25: "50%" };

function screenKind() {
  if (innerWidth <= PHONE) return Math.round(innerWidth / 50);
  return innerWidth < WIDE ? "medium" : "wide";
}

function panelsOf(spec, data = spec.data) {
  const parts = spec.concat ?? spec.hconcat ?? spec.vconcat;
  return parts ? parts.flatMap((part) => panelsOf(part, part.data ?? data)) : [{ ...spec, data }];
}

// One figure or, on a phone, two: the main panel, which stays in view, and the rest.
function arranged(spec) {
  if (innerWidth >= WIDE) return [spec];
  const { $schema, config, datasets, usermeta, resolve, ...body } = spec;
  const figure = (concat, columns) => ({ $schema, config, datasets, resolve, concat, columns });
  const panels = panelsOf(body);
  const sized = (columns, room, height) => (panel) => ({
    ...panel, height, width: room / columns - AXIS_ROOM,
  });
  if (innerWidth > PHONE) {
    const columns = Math.min(panels.length, 2);
    return [figure(panels.map(sized(columns, innerWidth - 380, 170)), columns)];
  }
  const columns = innerWidth > 600 ? 2 : 1;
  if (columns === 1) foldLegends(panels);
  const main = panels.splice(usermeta?.main ?? 0, 1);
  const first = figure(main.map(sized(1, innerWidth, Math.min(170, innerHeight / 6))), 1);
  const rest = figure(panels.map(sized(columns, innerWidth, 150)), columns);
  return panels.length ? [first, rest] : [first];
}

function foldLegends(part) {
  if (part?.legend?.columns) {
    const long = part.scale?.domain?.some?.((name) => name.length > 11);
    Object.assign(part.legend, { columns: long ? 2 : 3, labelLimit: 150, offset: 6 });
  }
  if (part && typeof part === "object") Object.values(part).forEach(foldLegends);
}

async function embed(el, spec, data) {
  const layers = namedLayers(spec);
  const used = Object.keys(data).filter((name) => layers.some((layer) => layer.source === name));
  const datasets = { ...spec.datasets, ...structuredClone(data) };
  const box = el.appendChild(document.createElement("div"));
  const options = { renderer: "svg", actions: false, tooltip: false };
  const { view, finalize } = await vegaEmbed(box, { ...spec, datasets }, options);
  const tip = Object.assign(document.createElement("div"), { className: "fishlab-tip" });
  const point = (event) => showValues(tip, valuesNear(view, layers, event), event);
  const hide = () => tip.remove();
  box.addEventListener("pointermove", point);
  box.addEventListener("pointerdown", point);
  // A finger cannot leave, so its values stay until the next touch or scroll.
  box.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  const dismissals = ["pointerdown", "scroll", "resize"];
  for (const type of dismissals) window.addEventListener(type, hide, true);
  return {
    async update(tables) {
      tip.remove();
      for (const name of used) view.data(name, tables[name]);
      await view.resize().runAsync();
    },
    remove() {
      for (const type of dismissals) window.removeEventListener(type, hide, true);
      finalize();
      tip.remove();
      box.remove();
    },
  };
}

// Names each layer, so that a drawn mark leads back to its fields and titles.
function namedLayers(spec) {
  const layers = [];
  const visit = (part, source, panel) => {
    source = part.data?.name ?? source;
    const panels = part.concat ?? part.hconcat ?? part.vconcat;
    if (panels) return panels.forEach((each) => visit(each, source));
    panel ??= { title: part.title?.text ?? part.title };
    if (part.layer) return part.layer.forEach((each) => visit(each, source, panel));
    const { encoding = {} } = part;
    for (const axis of ["x", "y"]) panel[axis] ??= encoding[axis]?.title;
    part.name = `layer${layers.length}`;
    layers.push({ source, panel, encoding });
  };
  visit(spec);
  return layers;
}

// Vega's own tooltips give one value for a whole line, and cost time at every repaint. This looks
// only when the pointer moves: for the nearest point, and for each series' value at the same x.
function valuesNear(view, layers, { clientX, clientY }) {
  const points = [];
  const visit = (mark) => {
    if (mark.marktype === "group") return mark.items.forEach((group) => group.items.forEach(visit));
    const layer = layers[/^layer(\d+)_/.exec(mark.name)?.[1]];
    const toScreen = mark._svg?.getScreenCTM();
    if (!layer || !toScreen || ["rule", "text"].includes(mark.marktype)) return;
    const pointer = new DOMPoint(clientX, clientY).matrixTransform(toScreen.inverse());
    const gap = (at, from, size = 0) => Math.max(from - at, at - from - size, 0);
    for (const item of mark.items) {
      if (item.datum[layer.encoding.y?.field] == null) continue;
      const bar = mark.marktype === "rect" ? item : {};
      const distance = Math.hypot(
        gap(pointer.x, item.x, bar.width), gap(pointer.y, item.y, bar.height),
      );
      points.push({ item, layer, distance, x: item.x + (bar.width ?? 0) / 2 });
    }
  };
  visit(view.scenegraph().root);
  const nearest = points.reduce((a, b) => (b.distance < a.distance ? b : a), { distance: REACH });
  if (!nearest.item) return null;

  const { panel, encoding } = nearest.layer;
  const across = encoding.y.type === "nominal";
  const byMark = new Map();
  for (const each of across ? [nearest] : points) {
    if (each.layer.panel !== panel || Math.abs(each.x - nearest.x) > 0.5) continue;
    if (!(byMark.get(each.item.mark)?.distance <= each.distance)) byMark.set(each.item.mark, each);
  }
  const rows = [...byMark.values()].map(({ item, layer: { encoding } }) => {
    const fields = across ? [encoding.x] : [encoding.y, encoding.y2];
    const values = fields.filter((each) => each?.field).map((each) => item.datum[each.field]);
    const series = across ? encoding.y : (encoding.color ?? encoding.tooltip);
    const name = item.datum[series?.field] ?? BANDS[encoding.y.field];
    return { item, name, value: values.map(rounded).join(" – ") };
  });
  // A line that only thickens a named one adds nothing.
  const repeats = (row) => !row.name && rows.some((each) => each.name && each.value === row.value);
  const x = !across && `${panel.x ?? ""} ${+nearest.item.datum[encoding.x.field].toFixed(2)}`;
  const heading = [across ? panel.x : (panel.y ?? panel.title), x].filter(Boolean).join(" · ");
  const distinct = new Map(rows.map((row) => [`${row.name} ${row.value}`, row]));
  return { heading, rows: [...distinct.values()].filter((row) => !repeats(row)) };
}

function rounded(value) {
  if (Math.abs(value) < 100) return String(+value.toPrecision(3));
  return Math.round(value).toLocaleString("en").replaceAll(",", "\u202f");
}

function showValues(tip, found, { clientX, clientY }) {
  if (!found) return tip.remove();
  const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  tip.replaceChildren(make("b", found.heading));
  for (const { item, name, value } of found.rows) {
    const row = tip.appendChild(make("div", name ? `${name}: ${value}` : value));
    const symbol = { line: item.strokeDash?.[1] ? "╍" : "━", symbol: "●" }[item.mark.marktype];
    const key = make("span", symbol ?? "■");
    Object.assign(key.style, { color: item.stroke ?? item.fill, opacity: (item.opacity ?? 1) + 0.2 });
    row.prepend(key);
  }
  document.body.append(tip);
  tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, Math.min(clientY + 14, innerHeight - tip.offsetHeight - 4))}px`;
}
