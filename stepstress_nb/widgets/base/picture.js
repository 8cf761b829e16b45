// Shows a PNG from the kernel, reads values off it under the pointer, and drags its handles.
// The scene comes from scene.py. Places on the picture are shares of its width and height.

const NEAR = 7; // pixels

function element(tag, className, parent) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

const clamp = (value, a, b) => Math.min(Math.max(value, Math.min(a, b)), Math.max(a, b));
const percent = (share) => `${100 * share}%`;

// ---- Axes

function placeOf(axis, value) {
  const { values, log, start, end } = axis;
  const scaled = log ? Math.log : Number;
  const rising = values.at(-1) > values[0];
  let at = 0;
  while (at < values.length - 2 && value > values[at + 1] === rising) at++;
  const [low, high] = [scaled(values[at]), scaled(values[at + 1])];
  return start + ((end - start) * (at + (scaled(value) - low) / (high - low))) / (values.length - 1);
}

function valueAt(axis, place) {
  const { values, log, start, end } = axis;
  const along = ((place - start) / (end - start)) * (values.length - 1);
  const at = clamp(Math.floor(along), 0, values.length - 2);
  const [low, high] = [values[at], values[at + 1]];
  return log ? low * (high / low) ** (along - at) : low + (high - low) * (along - at);
}

// The roundest value within about a pixel of the place.
function roundAt(axis, place, pixels) {
  const value = valueAt(axis, place);
  const pixel = Math.abs(valueAt(axis, place + 1 / pixels) - value);
  const power = 10 ** Math.floor(Math.log10(2 * pixel));
  const step = power * [5, 2, 1].find((size) => size === 1 || size * power <= 2 * pixel);
  return step > 0 ? Number((Math.round(value / step) * step).toPrecision(12)) : value;
}

const within = (axis, place) => Math.abs(clamp(place, axis.start, axis.end) - place) < 1e-6;

function number(value, digits = 4) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e9)) return Number(value.toPrecision(digits)).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

function written(axis, value, digits) {
  if (!axis.places.length) return number(value * axis.factor, digits) + axis.suffix;
  const gap = ([place]) => Math.abs(place - value);
  return axis.places.reduce((best, each) => (gap(each) < gap(best) ? each : best))[1];
}

// ---- Reading values. Each reading is a list of rows: [name, text, colour].

function* groups(numbers, size, stride = size) {
  for (let at = 0; at + size <= numbers.length; at += stride) yield numbers.subarray(at, at + size);
}

// The x or y of points [x, y], as "least to greatest". A plot may cut off what is out of view, or
// mark it at the edge, and the place of the cut must not pass for the value.
function extent(axes, name, points) {
  const [axis, at] = [axes[name], "xy".indexOf(name)];
  const cuts = axes.marks.filter(({ kind }) => kind === `cut ${name}`);
  const text = (point) => {
    const isCut = ({ numbers }) => [...groups(numbers, 2)].some(([a, b]) => a === point[0] && b === point[1]);
    const shown = clamp(point[at], axis.values[0], axis.values.at(-1));
    const words = written(axis, shown);
    return words !== written(axis, point[at]) || cuts.some(isCut) ? `beyond ${words}` : words;
  };
  const sorted = points.toSorted((a, b) => a[at] - b[at]);
  return [...new Set([sorted[0], sorted.at(-1)].map(text))].join(" to ");
}

// The mark that the pointer is on: a marker, the length of a stroke, or a line across the Axes.
function touched(axes, pointer) {
  const { x, y } = axes;
  const dx = (value) => (placeOf(x, value) - pointer.x) * pointer.width;
  const dy = (value) => (placeOf(y, value) - pointer.y) * pointer.height;
  const both = (...points) => ["x", "y"].map((name) => [axes[name].name, extent(axes, name, points)]);
  let best = { gap: NEAR };
  for (const mark of axes.marks) {
    const offer = (gap, rows) => {
      if (gap < best.gap) best = { gap, rows: [["", mark.name, mark.colour], ...rows()] };
    };
    if (mark.kind === "points") {
      // A marker wins over the stroke that it lies on.
      for (const [a, b] of groups(mark.numbers, 2))
        offer(2 * Math.hypot(dx(a), dy(b)) - NEAR, () => both([a, b]));
    } else if (mark.kind === "stems") {
      // The nearest stem answers for the whole of its column, unless something else is there.
      for (const [a, b] of groups(mark.numbers, 2))
        offer(NEAR - 1 + Math.abs(dx(a)) / 40, () => both([a, b]));
    } else if (mark.kind === "strokes") {
      for (const [a, b, c, d] of groups(mark.numbers, 4, 6)) {
        const gap = Math.hypot(clamp(0, dx(a), dx(c)), clamp(0, dy(b), dy(d))) + 2;
        if (a === c || b === d) offer(gap, () => both([a, b], [c, d]));
      }
    } else if (mark.kind === "x" || mark.kind === "y") {
      const [axis, distance] = mark.kind === "x" ? [x, dx] : [y, dy];
      for (const value of mark.numbers)
        offer(Math.abs(distance(value)) + 4, () => [[axis.name, written(axis, value)]]);
    }
  }
  return best.rows;
}

// The heights at which a line, straight on the screen between its points, passes a value of x.
function crossings({ x, y }, numbers, at) {
  const found = [];
  for (const [a, b, c, d] of groups(numbers, 4, 2)) {
    if (!((a <= at && at < c) || (c <= at && at < a))) continue;
    const share = (placeOf(x, at) - placeOf(x, a)) / (placeOf(x, c) - placeOf(x, a));
    const place = placeOf(y, b) + share * (placeOf(y, d) - placeOf(y, b));
    found.push(b === d || share === 0 ? b : valueAt(y, place));
  }
  return found.filter(Number.isFinite);
}

function cell(numbers, x, y) {
  const [rows, columns] = numbers;
  const across = numbers.subarray(2, columns + 3);
  const up = numbers.subarray(columns + 3, columns + rows + 4);
  const [i, j] = [across.findIndex((edge) => edge > x), up.findIndex((edge) => edge > y)];
  if (i < 1 || j < 1) return null;
  const value = numbers[columns + rows + 4 + (j - 1) * columns + i - 1];
  return { x: (across[i - 1] + across[i]) / 2, y: (up[j - 1] + up[j]) / 2, value };
}

// Every curve, band and bar above or below the pointer.
function passing(axes, pointer) {
  const { x, y } = axes;
  const [across, up] = [roundAt(x, pointer.x, pointer.width), roundAt(y, pointer.y, pointer.height)];
  const rows = [];
  for (const mark of axes.marks) {
    let heights = [];
    if (mark.kind === "curve" || mark.kind === "band") {
      heights = crossings(axes, mark.numbers, across);
    } else if (mark.kind === "bars") {
      for (const [a, b, height] of groups(mark.numbers, 3))
        if (a <= across && across < b && Number.isFinite(height)) heights.push(height);
    } else if (mark.kind === "cells") {
      const found = cell(mark.numbers, across, up);
      if (!found) continue;
      const where = [x, y].map((axis, at) => [axis.name, written(axis, at ? found.y : found.x)]);
      return [...where, [mark.name || "Value", number(found.value)]];
    }
    if (!heights.length) continue;
    const points = heights.map((height) => [across, height]);
    rows.push([mark.name || y.name, extent(axes, "y", points), mark.colour]);
  }
  const here = [x.name, written(x, across, 12)];
  if (rows.length) return [here, ...rows.slice(0, 10)];
  return [["", "The pointer is at"], here, [y.name, written(y, up, 12)]];
}

// Where the rows have names: the markers in the pointer's row, and the ends of its lines.
function inRow(axes, pointer) {
  const { x, y, marks } = axes;
  const height = valueAt(y, pointer.y);
  const name = written(y, height);
  const rows = [["", name]];
  for (const mark of marks.filter(({ kind }) => ["points", "curve", "strokes"].includes(kind))) {
    const here = ([a, b]) => Number.isFinite(a) && Math.abs(b - height) < 0.5 && written(y, b) === name;
    const found = [...groups(mark.numbers, 2)].filter(here);
    const row = found.length && [mark.name || x.name, extent(axes, "x", found), mark.colour];
    if (row && !rows.some((each) => String(each) === String(row))) rows.push(row);
  }
  return rows.slice(0, 10);
}

// ---- The widget

// For a data URL, which loads in the page itself. A blob's URL waits for another process.
function base64({ buffer, byteOffset, byteLength }) {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  if (bytes.toBase64) return bytes.toBase64();
  let text = "";
  for (let at = 0; at < byteLength; at += 8192)
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + 8192));
  return btoa(text);
}

// Keeps one message on its way and only the newest waiting, so the picture is at most one behind.
function courier(model) {
  const waiting = [];
  let busy = false;
  let sent = 0;
  function next() {
    busy = waiting.length > 0;
    sent = performance.now();
    if (busy) model.send(waiting.shift());
  }
  return {
    answered: (message) => message.kind === "done" && next(),
    post(message) {
      const last = waiting.at(-1);
      if (message.kind === "drag" && last?.kind === "drag") waiting.pop();
      waiting.push(message);
      if (!busy) next();
    },
    // An answer that was lost with the connection must not block every later drag.
    revive: () => busy && performance.now() - sent > 10_000 && next(),
  };
}

function render({ model, el }) {
  const box = element("div", "stepstress-canvas", el);
  const image = element("img", "stepstress-picture", box);
  const handles = element("div", "stepstress-handles", box);
  const guide = element("div", "stepstress-guide", box);
  const tip = element("div", "stepstress-tip mathjax_ignore tex2jax_ignore", box);
  for (const part of [handles, guide, tip]) part.setAttribute("aria-hidden", "true");
  image.draggable = false;
  const mail = courier(model);
  let scene = { axes: [], handles: [] };
  let drag = null;

  function locate(event, area = image.getBoundingClientRect()) {
    const { left, top, width, height } = area;
    return { x: (event.clientX - left) / width, y: (event.clientY - top) / height, width, height };
  }

  function say(rows, pointer) {
    tip.replaceChildren();
    for (const [name, text, colour] of rows.filter(([, text]) => text)) {
      const row = element("div", "", tip);
      if (colour) element("i", "", row).style.background = colour;
      row.append(name && `${name}: `);
      element("b", "", row).textContent = text;
    }
    tip.hidden = !tip.children.length;
    if (tip.hidden) return;
    const [x, y] = [pointer.x * pointer.width, pointer.y * pointer.height];
    const fits = x + 16 + tip.offsetWidth < pointer.width;
    tip.style.left = `${Math.max(fits ? x + 16 : x - 16 - tip.offsetWidth, 0)}px`;
    tip.style.top = `${Math.max(Math.min(y + 12, pointer.height - tip.offsetHeight), 0)}px`;
  }

  function hush() {
    tip.hidden = guide.hidden = true;
  }

  function hover(event) {
    if (drag) return;
    hush();
    const pointer = locate(event);
    const { handle } = event.target;
    if (handle) return say([...position(handle), ["", "Drag to move"]], pointer);
    const axes = scene.axes.find(({ x, y }) => within(x, pointer.x) && within(y, pointer.y));
    if (!axes?.readable) return;
    const rows = touched(axes, pointer) ?? (axes.y.places.length ? inRow(axes, pointer) : null);
    say(rows ?? passing(axes, pointer), pointer);
    guide.hidden = Boolean(rows);
    stretch(guide, axes, { x: pointer.x });
  }

  // Puts a node at a point, or along a line from one side of the Axes to the other.
  function stretch(node, axes, at) {
    for (const [name, side, size] of [["x", "left", "width"], ["y", "top", "height"]]) {
      const { start, end } = axes[name];
      node.style[side] = percent(at[name] ?? Math.min(start, end));
      node.style[size] = name in at ? "" : percent(Math.abs(end - start));
    }
  }

  function position(handle) {
    const axes = scene.axes[handle.axes];
    const text = (name) => written(axes[name], handle[name], 6);
    if (handle.free.length === 1) return [[handle.label, text(handle.free)]];
    return [["", handle.label], ...["x", "y"].map((name) => [axes[name].name, text(name)])];
  }

  function place(node) {
    const { handle } = node;
    const axes = scene.axes[handle.axes];
    const names = ["x", "y"].filter((name) => name in handle);
    const at = Object.fromEntries(names.map((name) => [name, placeOf(axes[name], handle[name])]));
    node.hidden = node !== drag?.node && !names.every((name) => within(axes[name], at[name]));
    const { label, free, quiet } = handle;
    Object.assign(node.dataset, { label, free, quiet, shape: names.join("") });
    stretch(node, axes, at);
  }

  function grab(event) {
    const node = event.target;
    if (!node.handle || event.button || drag) return;
    event.preventDefault();
    hush();
    mail.revive();
    // If a place gives an error the picture goes, and the drag must be able to bring it back.
    drag = { node, area: image.getBoundingClientRect(), events: new AbortController() };
    node.classList.add("stepstress-held");
    const { signal } = drag.events;
    window.addEventListener("pointermove", pull, { signal });
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, drop, { signal });
  }

  function pull(event) {
    const { handle } = drag.node;
    const [pointer, axes] = [locate(event, drag.area), scene.axes[handle.axes]];
    const before = String([handle.x, handle.y]);
    for (const name of handle.free) {
      const axis = axes[name];
      pointer[name] = clamp(pointer[name], axis.start, axis.end);
      handle[name] = roundAt(axis, pointer[name], name === "x" ? pointer.width : pointer.height);
    }
    place(drag.node);
    say(position(handle), pointer);
    if (String([handle.x, handle.y]) === before) return;
    const { label, x = 0, y = 0 } = handle;
    mail.post({ kind: "drag", axes: handle.axes, label, x, y });
  }

  function drop() {
    drag.events.abort();
    drag.node.classList.remove("stepstress-held");
    drag = null;
    hush();
    showHandles();
    mail.post({ kind: "drop" });
  }

  function showHandles() {
    const held = drag?.node.handle;
    const spare = [...handles.children].filter((node) => node !== drag?.node);
    for (const handle of scene.handles) {
      const isHeld = handle.label === held?.label && handle.axes === held.axes;
      const node = isHeld ? drag.node : (spare.shift() ?? element("div", "stepstress-handle", handles));
      node.handle = { ...handle };
      // The pointer is ahead of the kernel.
      if (isHeld) for (const name of held.free) node.handle[name] = held[name];
      place(node);
    }
    for (const node of spare) node.remove();
  }

  function showScene() {
    const { numbers, axes, ...rest } = model.get("scene");
    if (!axes) return;
    const { buffer, byteOffset, byteLength } = numbers;
    const all = new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));
    const filled = (mark) => ({ ...mark, numbers: all.subarray(...mark.span) });
    scene = { ...rest, axes: axes.map((each) => ({ ...each, marks: each.marks.map(filled) })) };
    image.alt = scene.alt;
    box.style.aspectRatio = scene.aspect;
    if (!drag) hush();
    showHandles();
  }

  function showPicture() {
    const png = model.get("value");
    if (png?.byteLength) image.src = `data:image/png;base64,${base64(png)}`;
    else image.removeAttribute("src");
  }

  box.addEventListener("pointermove", hover);
  box.addEventListener("pointerleave", () => drag || hush());
  box.addEventListener("pointerdown", grab);
  model.on("change:value", showPicture);
  model.on("change:scene", showScene);
  model.on("msg:custom", mail.answered);
  hush();
  showPicture();
  showScene();
  return () => drag?.events.abort();
}

// `catchUp` is in late.js, which is served as one module with this file.
export default { initialize: catchUp, render };
