// Panels on one time axis. Names reach the page only as text nodes and canvas text.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const LEFT = 72, RIGHT = 22, TOP = 6, FOOT = 20, DIGITAL_ROW = 18, MISSING = -32768;
let view = data.span.slice(), cursor = null, selection = null, isDue = false;

function unpacked(text, Type) {
  return new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
}

/** Gives a curve its times `t` and values `y`, with NaN where it is not drawn. */
function unpack(curve) {
  if (curve.samples === undefined) {
    curve.t = unpacked(curve.t, Float64Array);
    curve.y = unpacked(curve.y, Float32Array);
  } else {
    const samples = unpacked(curve.samples, Int16Array), t = [], y = [];
    let done = 0;
    for (const [start, step, count] of curve.pieces) {
      if (done && start - t[t.length - 1] > 2 * step) t.push(start), y.push(NaN);
      for (let n = 0; n < count; n++, done++) {
        t.push(start + n * step);
        y.push(samples[done] === MISSING ? NaN : samples[done] * curve.scale);
      }
    }
    Object.assign(curve, { t: Float64Array.from(t), y: Float32Array.from(y) });
  }
  const band = curve.band;
  if (band) {
    band.t = unpacked(band.t, Float64Array);
    for (const edge of ["low", "high"]) band[edge] = unpacked(band[edge], Float32Array);
  }
}

function indexAt(times, time) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function inView(times) {
  return [Math.max(indexAt(times, view[0]) - 1, 0), Math.min(indexAt(times, view[1]) + 1, times.length)];
}

function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most);
  const digits = Math.min(Math.max(-Math.floor(Math.log10(step) + 1e-9), 0), 20), found = [];
  for (let n = Math.ceil(low / step); n * step <= high && found.length <= most; n++)
    found.push([n * step, (n * step + 0).toFixed(digits)]);
  return found;
}

const utc = (time) => new Date(1e3 * (data.epoch + time)).toISOString();

/** A long log is labelled in UTC. */
function timeTicks(most) {
  const width = view[1] - view[0];
  if (data.epoch == null || width < 120) return ticks(...view, most).map(([time, label]) => [time, `${label} s`]);
  const steps = [15, 60, 300, 900, 3600, 10800, 21600, 86400, 172800, 604800];
  const step = steps.find((size) => width / size <= most) ?? 604800 * Math.ceil(width / most / 604800), found = [];
  for (let time = Math.ceil((data.epoch + view[0]) / step) * step - data.epoch; time <= view[1]; time += step) {
    const text = utc(time + 0.001);
    found.push([time, text.slice(11, 19) === "00:00:00" ? text.slice(0, 10) : text.slice(11, step < 60 ? 19 : 16)]);
  }
  return found;
}

function element(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

class Panel {
  constructor(settings) {
    Object.assign(this, { curves: [], digitals: [] }, settings);
    const parent = document.getElementById(this.more ? "more" : "plots");
    parent.hidden = false;
    const box = element(parent, "div", "", "panel"), legend = element(box, "div", "", "legend");
    element(legend, "b", this.title + (this.unit && ` (${this.unit})`));
    for (const curve of this.curves) {
      unpack(curve);
      curve.label = element(legend, "span");
      curve.label.style.color = curve.colour;
    }
    this.canvas = element(box, "canvas");
    this.height = this.digitals.length ? TOP + FOOT + DIGITAL_ROW * this.digitals.length : this.tall ? 220 : 150;
    this.canvas.style.height = `${this.height}px`;
    this.listen();
  }

  x(time) { return LEFT + ((time - view[0]) / (view[1] - view[0])) * (this.width - LEFT - RIGHT); }
  y(value) { return TOP + ((this.high - value) / (this.high - this.low)) * (this.height - TOP - FOOT); }
  timeOf(event) {
    const share = (event.clientX - this.canvas.getBoundingClientRect().left - LEFT) / (this.width - LEFT - RIGHT);
    return view[0] + Math.min(Math.max(share, 0), 1) * (view[1] - view[0]);
  }

  listen() {
    const on = (name, act) => this.canvas.addEventListener(name, (event) => { act(event); redraw(); }, { passive: false });
    on("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      selection = { from: this.timeOf(event), pans: event.shiftKey };
    });
    on("pointermove", (event) => {
      cursor = this.timeOf(event);
      if (selection?.pans) zoom(view[0] + selection.from - cursor, view[1] + selection.from - cursor);
    });
    on("pointerup", (event) => {
      const ends = [selection?.from, this.timeOf(event)].sort((a, b) => a - b);
      if (selection && !selection.pans && this.x(ends[1]) - this.x(ends[0]) > 4) zoom(...ends);
      selection = null;
    });
    on("pointercancel", () => { selection = null; });
    on("pointerleave", () => { cursor = null; });
    on("dblclick", () => zoom(...data.span));
    on("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      const at = this.timeOf(event), factor = event.deltaY > 0 ? 1.3 : 1 / 1.3;
      zoom(at + (view[0] - at) * factor, at + (view[1] - at) * factor);
    });
  }

  /** A minor curve, whose values may lie anywhere, sets the scale only if it is alone. */
  fitScale() {
    let low = Infinity, high = -Infinity;
    for (const curve of this.curves) {
      if (curve.minor && low <= high) continue;
      const parts = curve.band ? [[curve.band.t, curve.band.low], [curve.band.t, curve.band.high]] : [];
      for (const [times, values] of [[curve.t, curve.y], ...parts]) {
        for (let [n, stop] = inView(times); n < stop; n++) {
          if (values[n] < low) low = values[n];
          if (values[n] > high) high = values[n];
        }
      }
    }
    if (!(low <= high && isFinite(high - low))) [low, high] = [0, 1];
    if (this.from_zero) low = 0;
    const half = 0.55 * (Math.max(high - low, this.least ?? 0, 1e-4 * Math.abs(high)) || 1);
    [this.low, this.high] = [(low + high) / 2 - half, (low + high) / 2 + half];
  }

  draw() {
    this.width = this.canvas.clientWidth;
    if (!this.width) return;
    const ratio = devicePixelRatio, pen = this.canvas.getContext("2d"), foot = this.height - FOOT;
    Object.assign(this.canvas, { width: this.width * ratio, height: this.height * ratio });
    pen.scale(ratio, ratio);
    pen.font = "12px system-ui, sans-serif";
    this.fitScale();
    this.drawAxes(pen, foot);
    pen.beginPath();
    pen.rect(LEFT, TOP, this.width - LEFT - RIGHT, foot - TOP);
    pen.clip();
    const column = (from, to, colour) => {
      pen.fillStyle = colour;
      pen.fillRect(this.x(from), TOP, Math.max(this.x(to) - this.x(from), 1), foot - TOP);
    };
    for (const [from, to, , colour] of this.shaded ? data.shades : []) column(from, to, `${colour}30`);
    for (const curve of this.curves) {
      if (curve.band) this.drawBand(pen, curve);
      this.drawCurve(pen, curve);
      curve.label.textContent = curve.name + this.valueText(curve);
    }
    this.digitals.forEach((digital, row) => this.drawDigital(pen, digital, TOP + row * DIGITAL_ROW));
    if (data.trigger != null) column(data.trigger, data.trigger, "#c62828");
    if (cursor !== null) column(cursor, cursor, "#00000070");
    if (selection && !selection.pans && cursor !== null)
      column(Math.min(selection.from, cursor), Math.max(selection.from, cursor), "#0b539430");
  }

  drawAxes(pen, foot) {
    const rule = (...box) => { pen.fillStyle = "#e6eaee"; pen.fillRect(...box); pen.fillStyle = "#57606a"; };
    pen.textAlign = "center";
    for (const [time, label] of timeTicks(Math.max(this.width / 90, 2))) {
      rule(this.x(time), TOP, 1, foot - TOP);
      pen.fillText(label, this.x(time), foot + 14);
    }
    pen.textAlign = "right";
    for (const [value, label] of this.curves.length ? ticks(this.low, this.high, this.height / 28) : []) {
      rule(LEFT, this.y(value), this.width - LEFT - RIGHT, 1);
      pen.fillText(label, LEFT - 6, this.y(value) + 4, LEFT - 8);
    }
    pen.strokeStyle = "#afb8c1";
    pen.strokeRect(LEFT, TOP, this.width - LEFT - RIGHT, foot - TOP);
  }

  /** Points within one pixel become a stroke between their extremes. A lone point is a dot. */
  drawCurve(pen, { t, y, colour }) {
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineJoin = "round";
    pen.beginPath();
    for (let [n, stop] = inView(t), isDown = false; n < stop;) {
      if (isNaN(y[n])) { isDown = false; n++; continue; }
      const x = this.x(t[n]), values = [y[n], y[n], y[n]], first = n;
      for (n++; n < stop && !isNaN(y[n]) && this.x(t[n]) < x + 0.5; n++)
        [values[1], values[2]] = [Math.min(values[1], y[n]), Math.max(values[2], y[n])];
      if (!isDown) pen.moveTo(x, this.y(values[0]));
      for (const value of n - first > 1 ? [...values, y[n - 1]] : [values[0]]) pen.lineTo(x, this.y(value));
      if (!isDown && isNaN(y[n])) pen.fillRect(x - 1.5, this.y(values[0]) - 1.5, 3, 3);
      isDown = true;
    }
    pen.stroke();
  }

  drawBand(pen, { band, colour }) {
    pen.fillStyle = `${colour}35`;
    for (let [n, stop] = inView(band.t); n < stop; n++) {
      const first = n;
      pen.beginPath();
      for (; n < stop && !isNaN(band.low[n]); n++) pen.lineTo(this.x(band.t[n]), this.y(band.low[n]));
      for (let back = n - 1; back >= first; back--) pen.lineTo(this.x(band.t[back]), this.y(band.high[back]));
      pen.fill();
    }
  }

  drawDigital(pen, { name, set, changes }, top) {
    const edges = [data.span[0], ...changes, data.span[1]];
    pen.fillStyle = "#f2b84b";
    for (let n = set ? 0 : 1; n + 1 < edges.length; n += 2)
      pen.fillRect(this.x(edges[n]), top + 2, Math.max(this.x(edges[n + 1]) - this.x(edges[n]), 1), DIGITAL_ROW - 4);
    pen.fillStyle = "#1b1f23";
    // Names keep clear of the first changes.
    const isLeft = this.x(this.digitals[0].changes[0]) > this.width / 3;
    pen.textAlign = isLeft ? "left" : "right";
    pen.fillText(name, isLeft ? LEFT + 4 : this.width - RIGHT - 4, top + DIGITAL_ROW - 5);
  }

  valueText({ t, y, band, digits }) {
    if (cursor === null) return "";
    const nearest = (times) => {
      const n = Math.min(indexAt(times, cursor), times.length - 1);
      return n > 0 && cursor - times[n - 1] < times[n] - cursor ? n - 1 : n;
    };
    const value = y[nearest(t)], half = band ? (band.high[nearest(band.t)] - band.low[nearest(band.t)]) / 2 : NaN;
    if (isNaN(value)) return "";
    return ` ${digits ? value.toFixed(digits) : Number(value.toPrecision(4))}${isNaN(half) ? "" : ` ± ${half.toFixed(digits)}`}`;
  }
}

function zoom(from, to) {
  const [first, last] = data.span, width = Math.min(Math.max(to - from, 1e-4), last - first) || 1;
  from = Math.max(Math.min(from, last - width), first);
  view = [from, from + width];
  redraw();
}

function drawAll() {
  isDue = false;
  document.getElementById("plots").dataset.view = view.join(" ");
  clock.textContent = cursor === null ? "" : `at ${data.epoch == null ? `${cursor.toFixed(4)} s` : utc(cursor)}`;
  for (const panel of panels) panel.draw();
}

function redraw() {
  if (!isDue) requestAnimationFrame(drawAll);
  isDue = true;
}

const panels = data.panels.map((settings) => new Panel(settings)), key = document.getElementById("key");
if (data.trigger != null) element(key, "span", "trigger").style.borderLeft = "2px solid #c62828";
for (const [name, colour] of new Map(data.shades.map((shade) => shade.slice(2))))
  element(key, "span", name).style.background = `${colour}30`;
const clock = element(key, "span");
for (const row of document.querySelectorAll("tr[data-from]")) {
  row.addEventListener("click", () => {
    zoom(Number(row.dataset.from), Number(row.dataset.to));
    key.scrollIntoView();
  });
}
document.getElementById("reset").addEventListener("click", () => zoom(...data.span));
document.getElementById("more").addEventListener("toggle", drawAll);
addEventListener("resize", redraw);
addEventListener("beforeprint", drawAll);
zoom(...data.span);
drawAll();
