"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [BLUE, ORANGE, RED, GREY] = ["#0b5394", "#e69f00", "#c0392b", "#888888"];
const hasAperture = Boolean(data.map && data.map.is_flat);
const hasLineBeams = Boolean(data.pattern_csv && data.sets[0].tables.beams);
const MOST_ROWS = 128;
const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

const axis = (text, more) => ({ title: { text }, zeroline: false, automargin: true, ...more });
const line = (name, x, y, color, style) => ({ name, x, y, mode: "lines", line: { color, width: 1.5, ...style } });
const known = (values) => values && values.some((value) => value !== null);

function draw(id, traces, layout) {
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  Plotly.react(id, traces, { margin: { t: 34, r: 20, b: 45, l: 55 }, legend, ...layout }, CONFIG);
}

/** The rows of one of our CSV files, and a function that gives a column's numbers. */
function parsed(csv) {
  const [head, ...rows] = csv.trimEnd().split("\n").map((row) => row.split(","));
  return { head, rows, column: (name) => rows.map((row) => Number(row[head.indexOf(name)])) };
}

function drawPatterns() {
  const pattern = {
    ...line("Pattern", data.x, data.level, BLUE),
    customdata: data.level.map((level) => level + data.directivity_dbi),
    hovertemplate: "%{y:.2f} dB, %{customdata:.2f} dBi",
  };
  const mask = [
    line("Contour", data.x, data.contour, ORANGE, { width: 4 }),
    line("Sidelobe levels", data.x, data.ceiling, RED, { dash: "dash", width: 1 }),
  ].filter((trace) => known(trace.y));
  const others = Object.entries(data.others || {}).map(([name, y]) => line(name, data.x, y, GREY, { width: 1 }));
  const top = data.level.reduce((a, b) => Math.max(a, b), 0) + 3;
  const layout = () => ({
    hovermode: "x unified",
    showlegend: true,
    xaxis: axis(data.angle_label),
    yaxis: axis("Level (dB)", { range: [data.floor, top] }),
  });
  draw("pattern", [...mask, ...others, pattern], layout());
  const [low, high] = data.spread.map((y, k) => line(["5th", "95th"][k] + " percentile", data.x, y, "#9dc3e6", { width: 0.5 }));
  draw("spread", [low, { ...high, fill: "tonexty" }, ...mask, { ...pattern }], layout());
}

function drawRipple() {
  byId("ripple-part").hidden = false;
  const x = data.x.filter((_, k) => data.error[k] !== null);
  const traces = [line("Level less contour", x, data.error.filter((y) => y !== null), BLUE)];
  if (data.ripple_db) {
    const [ends, limit] = [[x[0], x.at(-1)], data.ripple_db];
    const y = [limit, limit, null, -limit, -limit];
    traces.push(line(`Asked: ±${limit} dB`, [...ends, null, ...ends], y, ORANGE, { dash: "dash" }));
  }
  draw("ripple", traces, { xaxis: axis(data.angle_label), yaxis: axis("dB"), hovermode: "x" });
}

function drawMap() {
  const bar = (text) => ({ title: { text, side: "right" }, thickness: 12, len: 0.8 });
  const square = (x, y) => ({
    xaxis: axis(x, { showgrid: false, constrain: "domain" }),
    yaxis: axis(y, { showgrid: false, constrain: "domain", scaleanchor: "x" }),
  });
  const z = data.map.level.map((row) => row.map((level) => (level === null ? null : level + data.directivity_dbi)));
  const map = {
    type: "contour", x: data.map.x, y: data.map.y, z, colorscale: "Viridis", ncontours: 18,
    line: { width: 0 }, connectgaps: false, colorbar: bar("Directivity (dBi)"),
    hovertemplate: "%{x:.4~f}, %{y:.4~f}: %{z:.2f} dBi<extra></extra>",
  };
  const rings = Object.entries(data.map.rings).map(([name, [x, y]]) => (
    { ...line(name, x, y, name === "Outline" ? "black" : "#e8590c", { width: 1 }), hoverinfo: "skip" }));
  draw("contours", [map, ...rings], square(...data.map.names));
  if (!hasAperture) return;
  const { rows, column } = parsed(data.sets[0].tables.excitations);
  const level = column("amplitude_db").map((value) => (value < -300 ? null : value));
  const style = {
    x: column("x"), y: column("y"), customdata: column("phase_deg"), text: column("element").map(String),
  };
  const scale = { colorscale: "Viridis", colorbar: bar("Amplitude (dB)") };
  const hover = (level) => `Element %{text}: %{${level}:.2f} dB, %{customdata:.1f}°<extra></extra>`;
  const marker = { ...scale, color: level, size: Math.max(2, Math.min(24, 290 / Math.sqrt(rows.length))) };
  const trace = data.sets[0].tables.beams
    ? { ...style, ...scale, type: "heatmap", z: level, hovertemplate: "%{z:.2f} dB<extra></extra>" }
    : { ...style, mode: "markers", marker, hovertemplate: hover("marker.color") };
  draw("aperture", [trace], square("x (wavelengths)", "y (wavelengths)"));
}

function drawValues(id, csv, key, name) {
  const { rows, column } = parsed(csv);
  const [x, amplitude] = [column(key), column("amplitude")];
  const phase = column("phase_deg").map((value, k) => (amplitude[k] > 1e-9 ? value : null));
  const dots = (color) => ({ x, mode: "markers", marker: { color, size: Math.max(2, Math.min(7, 300 / rows.length)) } });
  draw(id, [{ ...dots(BLUE), name: "Amplitude", y: amplitude }, { ...dots(RED), name: "Phase", y: phase, yaxis: "y2" }], {
    showlegend: false,
    xaxis: axis(name, { anchor: "y2" }),
    yaxis: axis("Amplitude", { domain: [0.54, 1], rangemode: "tozero" }),
    yaxis2: axis("Phase (degrees)", { domain: [0, 0.46], range: [-200, 200], dtick: 90 }),
  });
}

function drawRoots(set) {
  const turn = Array.from({ length: 181 }, (_, k) => (k * Math.PI) / 90);
  const circle = line("", turn.map(Math.cos), turn.map(Math.sin), GREY, { width: 0.7 });
  const size = Math.max(2, Math.min(7, 400 / (set.nulls[0].length + set.filled[0].length)));
  const dots = (name, [x, y], color) => ({ name, x, y, mode: "markers", marker: { color, size } });
  const traces = [{ ...circle, showlegend: false, hoverinfo: "skip" }, dots("Nulls", set.nulls, BLUE), dots("Filled roots", set.filled, RED)];
  const radii = set.filled[0].map((x, k) => Math.hypot(x, set.filled[1][k]));
  const reach = 1.12 * Math.min(3.5, radii.reduce((most, r) => Math.max(most, r, 1 / r), 1));
  const range = () => ({ range: [-reach, reach], constrain: "domain" });
  draw("roots", traces, { xaxis: axis("Re w", range()), yaxis: axis("Im w", { ...range(), scaleanchor: "x" }) });
}

function added(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function showTable(name, csv, withRows) {
  const heading = added(byId("tables"), "h3", { textContent: `${name}.csv`, className: withRows ? "" : "screen" });
  const copy = added(heading, "button", { textContent: "Copy" });
  copy.onclick = () => navigator.clipboard.writeText(csv).then(
    () => { copy.textContent = "Copied"; },
    () => { copy.textContent = "The browser refused; use Save"; },
  );
  added(heading, "button", { textContent: "Save", id: `save-${name}` }).onclick = () => {
    const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
  };
  if (!withRows) return;
  const { head, rows } = parsed(csv);
  const table = added(added(byId("tables"), "div", { className: "scroll" }), "table");
  const short = (cell) => (cell.length > 8 ? String(Number(Number(cell).toPrecision(6))) : cell);
  head.forEach((cell, k) => added(k ? table.rows[0] : table.insertRow(), "th", { textContent: cell }));
  for (const row of rows.slice(0, MOST_ROWS)) {
    const cells = table.insertRow();
    row.forEach((cell) => { cells.insertCell().textContent = short(cell); });
  }
  if (rows.length > MOST_ROWS) {
    added(byId("tables"), "p", { className: "hint", textContent: `These are the first ${MOST_ROWS} of ${rows.length} rows.` });
  }
}

function showSet(set) {
  if (!hasAperture) drawValues("excitations", set.tables.excitations, "element", "Element n");
  if (hasLineBeams) drawValues("beams", set.tables.beams, "i", "Beam i");
  if (set.nulls) drawRoots(set);
  byId("tables").replaceChildren();
  Object.entries(set.tables).forEach(([name, csv]) => showTable(name, csv, true));
  if (data.pattern_csv && set === data.sets[0]) showTable("pattern", data.pattern_csv, false);
}

const [first] = data.sets;
byId("map").hidden = !data.map;
byId("sets").hidden = hasAperture;
byId("aperture").hidden = !hasAperture;
byId("beams").hidden = !hasLineBeams;
byId("roots").hidden = !first.nulls;
byId("choice").hidden = data.sets.length < 2;
data.sets.forEach((set) => added(byId("picker"), "option", { textContent: set.label }));
byId("picker").onchange = (event) => showSet(data.sets[event.target.selectedIndex]);
if (data.map) drawMap();
drawPatterns();
if (known(data.error)) drawRipple();
showSet(first);
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => document.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.relayout(plot, { autosize: true })));
}
