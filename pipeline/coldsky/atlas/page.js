const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const [lat0, rows] = data.lat;
const [lon0, columns] = data.lon;
const middle = { lat: lat0 + (data.step * (rows - 1)) / 2, lon: lon0 + (data.step * (columns - 1)) / 2 };
const RADIAN = Math.PI / 180;

// ---- Data

async function unpack(text, decimals) {
  const packed = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = bytes.length / 4;
  const values = new Float64Array(n);
  for (let i = 0, sum = 0; i < n; i++) {
    const zigzag = bytes[i] | (bytes[n + i] << 8) | (bytes[2 * n + i] << 16) | (bytes[3 * n + i] << 24);
    sum = (sum + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
    values[i] = sum === -(2 ** 30) ? NaN : sum / 10 ** decimals;
  }
  return values;
}

const elevation = await unpack(data.elevation, 0);
const histograms = await unpack(data.histograms, 1);
const below = await unpack(data.below, 0);
let cellsInUse = 0;
const slot = Int32Array.from(elevation, (height) => (isNaN(height) ? -1 : cellsInUse++));

let shown; // the chosen variable, unpacked
let chosen; // {lat, lon, station}
const month = () => $("month").selectedIndex;
const valueAt = (values, cell, m) => (slot[cell] >= 0 ? values[m * cellsInUse + slot[cell]] : NaN);
const nearMiddle = (lon) => lon - 360 * Math.round((lon - middle.lon) / 360);
const ordinary = (lon) => lon - 360 * Math.round(lon / 360);

function cellAt(lat, lon) {
  const row = Math.round((lat - lat0) / data.step + 1e-9);
  const column = Math.round((nearMiddle(lon) - lon0) / data.step + 1e-9);
  return row >= 0 && row < rows && column >= 0 && column < columns ? row * columns + column : -1;
}

// ---- Lambert's equal-area projections: azimuthal, or cylindrical for most of the world

const wide = data.step * columns > 180;
const [sin0, cos0] = [Math.sin(middle.lat * RADIAN), Math.cos(middle.lat * RADIAN)];

function project(lon, lat) {
  const [l, p] = [(lon - middle.lon) * RADIAN, lat * RADIAN];
  if (wide) return [l, 1.5 * Math.sin(p)];
  const k = Math.sqrt(2 / (1 + sin0 * Math.sin(p) + cos0 * Math.cos(p) * Math.cos(l)));
  return [k * Math.cos(p) * Math.sin(l), k * (cos0 * Math.sin(p) - sin0 * Math.cos(p) * Math.cos(l))];
}

function unproject(x, y) {
  if (wide) return { lon: middle.lon + x / RADIAN, lat: Math.asin(y / 1.5) / RADIAN };
  const r = Math.hypot(x, y) || 1e-12;
  const c = 2 * Math.asin(r / 2);
  const east = Math.atan2(x * Math.sin(c), r * cos0 * Math.cos(c) - y * sin0 * Math.sin(c));
  const north = Math.asin(Math.cos(c) * sin0 + (y * Math.sin(c) * cos0) / r);
  return { lon: middle.lon + east / RADIAN, lat: north / RADIAN };
}

// ---- The map

const canvas = $("map");
const bands = document.createElement("canvas");
let view;

function layOut() {
  const corners = data.outline.flat().map((point) => project(...point));
  const span = (axis) => corners.reduce(([a, b], p) => [Math.min(a, p[axis]), Math.max(b, p[axis])], [9, -9]);
  const [[left, right], [bottom, top]] = [span(0), span(1)];
  const ratio = Math.min(devicePixelRatio, 2);
  const width = Math.round(canvas.clientWidth * ratio);
  const zoom = (0.98 * width) / Math.max(right - left, (top - bottom) / 0.8);
  const height = Math.round((top - bottom) * zoom + 0.02 * width);
  const [x0, y0] = [(left + right) / 2, (bottom + top) / 2];
  const toPixel = (lon, lat) => {
    const [x, y] = project(lon, lat);
    return [width / 2 + (x - x0) * zoom, height / 2 - (y - y0) * zoom];
  };
  const toPlace = (px, py) => unproject(x0 + (px - width / 2) / zoom, y0 - (py - height / 2) / zoom);
  const pathOf = (rings) => new Path2D(rings.map((r) => `M${r.map((p) => toPixel(...p)).join("L")}Z`).join(""));
  const position = new Float32Array(2 * width * height);
  for (let i = 0; i < width * height; i++) {
    const { lat, lon } = toPlace((i % width) + 0.5, Math.floor(i / width) + 0.5);
    position[2 * i] = (lat - lat0) / data.step;
    position[2 * i + 1] = (lon - lon0) / data.step;
  }
  [canvas.width, canvas.height] = [bands.width, bands.height] = [width, height];
  const dots = data.stations.map((station) => (station.onMap ? toPixel(station.lon, station.lat) : [NaN, NaN]));
  view = { ratio, toPixel, toPlace, position, dots, outline: pathOf(data.outline), borders: pathOf(data.borders) };
}

function paintBands() {
  const image = new ImageData(bands.width, bands.height);
  const palette = shown.colours.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)));
  const m = month();
  const halfStep = 0.5 / 10 ** shown.decimals; // rounded values sit on the levels, and would speckle
  for (let i = 0; i < bands.width * bands.height; i++) {
    const y = view.position[2 * i];
    const x = view.position[2 * i + 1];
    let total = 0, weights = 0, height = 0;
    for (let row = Math.floor(y); row <= y + 1; row++) {
      for (let column = Math.floor(x); column <= x + 1; column++) {
        if (row < 0 || row >= rows || column < 0 || column >= columns) continue;
        const value = valueAt(shown.grid, row * columns + column, m);
        if (isNaN(value)) continue;
        const weight = (1 - Math.abs(y - row)) * (1 - Math.abs(x - column));
        total += weight * value;
        height += weight * elevation[row * columns + column];
        weights += weight;
      }
    }
    if (weights < 0.2) continue;
    let band = 0;
    while (total / weights + halfStep >= shown.levels[band]) band++;
    const hatched = height / weights > data.highest && ((i % bands.width) + Math.floor(i / bands.width)) % 6 === 0;
    image.data.set(hatched ? [255, 255, 255] : palette[band], 4 * i);
    image.data[4 * i + 3] = 255;
  }
  bands.getContext("2d").putImageData(image, 0, 0);
}

function drawMap() {
  const pen = canvas.getContext("2d");
  const stroke = (path, colour, width) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width * view.ratio, lineJoin: "round" });
    pen.stroke(path);
  };
  const circle = ([x, y], r) => new Path2D(`M${x - r},${y}a${r},${r} 0 1,0 ${2 * r},0a${r},${r} 0 1,0 ${-2 * r},0`);
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.save();
  pen.clip(view.outline, "evenodd");
  pen.fillStyle = "#ececec";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(bands, 0, 0);
  stroke(view.borders, "#00000020", 1.6);
  stroke(view.borders, "#ffffffb0", 0.7);
  pen.restore();
  stroke(view.outline, "#555", 0.7);
  const radius = Math.max(canvas.width / (data.stations.length > 500 ? 600 : 400), 1.2 * view.ratio);
  data.stations.forEach((station, i) => {
    if (!station.onMap) return;
    const [x, y] = view.dots[i];
    const r = 2.5 * radius;
    const mark = station.measured ? new Path2D(`M${x},${y - r}l${r},${1.7 * r}h${-2 * r}Z`) : circle([x, y], radius);
    stroke(mark, "#fff", 1);
    pen.fillStyle = station.measured ? "#d55e00" : "#1b1b1b";
    pen.fill(mark);
  });
  if (chosen && cellAt(chosen.lat, chosen.lon) >= 0) {
    const ring = circle(view.toPixel(nearMiddle(chosen.lon), chosen.lat), 7 * view.ratio);
    stroke(ring, "#fff", 4);
    stroke(ring, "#d55e00", 2);
  }
}

// ---- Text. Names go in as text nodes, never as markup.

function element(tag, children = [], attributes = {}) {
  const drawn = ["svg", "rect", "text", "polyline", "line"].includes(tag);
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const fixed = (value) => (isNaN(value) ? "" : value.toFixed(shown.decimals));
const label = () => shown.title + (shown.unit && ` (${shown.unit})`);
const position = ({ lat, lon }) =>
  `${Math.abs(lat).toFixed(2)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(ordinary(lon)).toFixed(2)}° ${ordinary(lon) < 0 ? "W" : "E"}`;

function readOut(place) {
  const cell = cellAt(place.lat, place.lon);
  const [value, spread] = [shown.grid, shown.uncertainty].map((values) => valueAt(values, cell, month()));
  if (isNaN(value)) return $("readout").replaceChildren(isNaN(place.lat) ? "" : `${position(place)}: outside the map`);
  const height = `${elevation[cell]} m${elevation[cell] > data.highest ? ", extrapolated" : ""}`;
  $("readout").replaceChildren(
    element("strong", [`${fixed(value)} ± ${fixed(spread)} ${shown.unit}`]),
    ` in ${data.months[month()]} at ${position(place)} (${height})`,
  );
}

function year() {
  const cell = cellAt(chosen.lat, chosen.lon);
  const own = (m) => (chosen.station === undefined ? [] : [shown.stations[12 * chosen.station + m]]);
  const values = (m) => [...own(m), valueAt(shown.grid, cell, m), valueAt(shown.uncertainty, cell, m)];
  return data.months.map((name, m) => [name, ...values(m).map(fixed)]);
}

function chart(title, values, first, top, ticks, toLabel, asBars) {
  const x = (value) => 30 + (305 * (value - first)) / (values.length - !asBars);
  const y = (value) => 110 - (100 * value) / top;
  const text = (content, px, py, anchor) => element("text", [content], { x: px, y: py, "text-anchor": anchor, fill: "#555" });
  const bar = (v, i) => element("rect", [], { x: x(first + i), y: y(v), width: 8.5, height: y(0) - y(v), fill: "#0072b2" });
  const points = Array.from(values, (v, i) => [x(first + i), y(v)]).join(" ");
  const marks = asBars ? Array.from(values, bar) : [element("polyline", [], { points, fill: "none", stroke: "#0072b2", "stroke-width": 2 })];
  const axes = [0, top / 2, top].flatMap((v) => [
    element("line", [], { x1: 30, x2: 335, y1: y(v), y2: y(v), stroke: "#ddd" }),
    text(v, 25, y(v) + 4, "end"),
  ]);
  const labels = ticks.map((tick) => text(toLabel(tick), x(tick), 124, "middle"));
  return [element("h3", [title]), element("svg", [...axes, ...marks, ...labels], { viewBox: "0 0 350 130", role: "img", "aria-label": title })];
}

function stationCharts() {
  const at = 12 * chosen.station + month();
  const shares = histograms.slice(32 * at, 32 * at + 32);
  if (isNaN(shares[0])) return [element("p", ["This month has too few hours for statistics."])];
  const [name, f] = [data.months[month()], data.fahrenheit];
  return [
    ...chart(`${name}: % of hours by depression (${f ? "°F" : "K"}; open end bins)`, shares, -1, 10 * Math.ceil(Math.max(...shares) / 10),
      [0, 5, 10, 15, 20, 25, 30], (k) => (f ? 1.8 * k : k), true),
    ...chart(`${name}: % of hours with the sky below (${f ? "°F" : "°C"})`, below.slice(17 * at, 17 * at + 17), 10, 100,
      [10, 15, 20, 25], (c) => (f ? 1.8 * c + 32 : c), false),
  ];
}

function describeChosen() {
  if (!chosen) return;
  const station = data.stations[chosen.station];
  const inside = station || slot[cellAt(chosen.lat, chosen.lon)] >= 0;
  $("place").textContent = station ? station.name : position(chosen);
  $("about").textContent = station
    ? `Station ${station.id}, ${position(station)}, ${station.elevation} m`
    : inside ? `The grid's cell here is at ${elevation[cellAt(chosen.lat, chosen.lon)]} m.` : "This place is outside the map.";
  $("details").hidden = !inside;
  $("year-title").textContent = label();
  const row = (tag, cells, attributes) => element("tr", cells.map((cell) => element(tag, [cell || "–"])), attributes);
  $("year").replaceChildren(
    row("th", ["Month", ...(station ? ["Station"] : []), "Map", "±"]),
    ...year().map((cells, m) => row("td", cells, m === month() ? { class: "current" } : {})),
  );
  $("charts").replaceChildren(...(station ? stationCharts() : []));
  readOut(chosen);
}

function choose(place) {
  chosen = place;
  $("matches").replaceChildren();
  drawMap();
  describeChosen();
}

const chooseStation = (i) => choose({ lat: data.stations[i].lat, lon: data.stations[i].lon, station: i });

function refresh() {
  paintBands();
  drawMap();
  describeChosen();
  if (!chosen) $("readout").textContent = "Point at the map to read a value.";
  document.body.dataset.showing = `${shown.name} ${month() + 1}`;
}

async function changeVariable() {
  const variable = data.variables[$("variable").selectedIndex];
  const [grid, uncertainty, stations] = await Promise.all(
    [variable.grid, variable.uncertainty, variable.stations].map((text) => unpack(text, variable.decimals)),
  );
  if (variable !== data.variables[$("variable").selectedIndex]) return;
  shown = { ...variable, grid, uncertainty, stations };
  const swatch = (colour, i) => element("div", i ? [element("span", [shown.levels[i - 1]])] : [], { style: `border-color: ${colour}` });
  $("legend").replaceChildren(...shown.colours.map(swatch));
  $("legend-title").textContent = [label(), shown.note].filter(Boolean).join(". ");
  refresh();
}

// ---- Search and downloads

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function search() {
  const query = folded($("search").value.trim());
  const option = (text, action) => Object.assign(element("button", [text]), { onclick: action });
  const numbers = query.replaceAll("−", "-").match(/^(-?\d+\.?\d*)[,\s]+(-?\d+\.?\d*)$/);
  const place = numbers && { lat: +numbers[1], lon: +numbers[2] };
  const options = place
    ? [option(position(place), () => choose(place))]
    : [...data.stations.entries()]
        .filter(([, station]) => query && folded(`${station.name} ${station.id}`).includes(query))
        .slice(0, 8)
        .map(([i, station]) => option(`${station.name} (${station.id})`, () => chooseStation(i)));
  $("matches").replaceChildren(...(query && !options.length ? [element("p", ["No station matches."])] : options));
}

function download(name, lines) {
  const file = new Blob(["\ufeff", lines.map((cells) => cells.join(",")).join("\n"), "\n"], { type: "text/csv" });
  element("a", [], { href: URL.createObjectURL(file), download: name }).click();
}

// A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first.
const asText = (text) => `"${text.replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;

$("save-map").onclick = () => {
  const lines = [["lat", "lon", "month", shown.name, "uncertainty", "unit"]];
  slot.forEach((used, cell) => {
    const [lat, lon] = [lat0 + data.step * Math.floor(cell / columns), ordinary(lon0 + data.step * (cell % columns))];
    const values = [shown.grid, shown.uncertainty].map((field) => fixed(valueAt(field, cell, month())));
    if (used >= 0) lines.push([lat.toFixed(4), lon.toFixed(4), month() + 1, ...values, shown.unit]);
  });
  download(`${shown.name}-${String(month() + 1).padStart(2, "0")}.csv`, lines);
};

$("save-place").onclick = () => {
  const own = chosen.station === undefined ? [] : ["station_value"];
  const where = [asText($("place").textContent), chosen.lat.toFixed(4), ordinary(chosen.lon).toFixed(4)];
  const lines = year().map(([, ...values], m) => [...where, m + 1, ...values, shown.unit]);
  download(`${shown.name}-year.csv`, [["place", "lat", "lon", "month", ...own, shown.name, "uncertainty", "unit"], ...lines]);
};

// ---- Wiring

const pixelOf = (event) => [event.offsetX, event.offsetY].map((offset) => (offset * canvas.width) / canvas.clientWidth);

$("variable").append(...data.variables.map((variable) => new Option(variable.title, variable.name)));
$("month").append(...data.months.map((name, m) => new Option(name, m + 1, m === 6, m === 6)));
layOut();
await changeVariable();

$("variable").onchange = changeVariable;
$("month").onchange = refresh;
$("search").oninput = search;
$("search").onkeydown = (event) => event.key === "Enter" && $("matches").firstChild?.click();
canvas.onpointermove = (event) => readOut(view.toPlace(...pixelOf(event)));
canvas.onclick = (event) => {
  const [x, y] = pixelOf(event);
  const apart = view.dots.map(([dx, dy]) => Math.hypot(dx - x, dy - y));
  const nearest = apart.reduce((best, d, i) => (d < (apart[best] ?? 7 * view.ratio) ? i : best), -1);
  nearest >= 0 ? chooseStation(nearest) : choose(view.toPlace(x, y));
};
onresize = () => {
  if (Math.abs(canvas.clientWidth * view.ratio - canvas.width) < 1) return;
  layOut();
  refresh();
};
