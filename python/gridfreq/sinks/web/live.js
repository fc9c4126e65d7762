// Asks the station for its state. Its words reach the page only as text nodes.
"use strict";

const PATIENCE = 2000, LEFT = 58, FOOT = 22, TOP = 8;
const part = (id) => document.getElementById(id);
let span = 60, nominal = 50, heard = performance.now(), trend = null;

async function ask(path) {
  return (await fetch(path, { signal: AbortSignal.timeout(PATIENCE) })).json();
}

const signed = (value, digits) => (value < 0 ? "−" : "+") + Math.abs(value).toFixed(digits);
const brief = (seconds) => seconds < 1e-3 ? `${Number((1e6 * seconds).toPrecision(2))} µs` : `${Number((1e3 * seconds).toPrecision(2))} ms`;

function clockText({ clock, report }) {
  if (!clock) return report?.utc ? "no pulse; not on UTC" : "no time of day";
  if (clock.state === "searching") return "searching for pulses";
  return `${clock.state}, ± ${brief(clock.time_error)}`;
}

function eventText({ utc, time_s, event, stage, value, duration_s }) {
  const when = utc ? `${utc.slice(0, 19).replace("T", " ")} UTC` : `${time_s.toFixed(2)} s`;
  const detail = value !== null ? ` at ${value.toFixed(3)}` : duration_s !== null ? ` for ${duration_s.toFixed(2)} s` : " began";
  return `${when} · ${[event.replaceAll("_", " "), stage].join(" ").trim()}${detail}`;
}

function alarm(text) {
  Object.assign(part("alarm"), { textContent: text, hidden: !text });
  document.body.classList.toggle("stale", Boolean(text));
  if (text) Object.assign(part("status"), { textContent: "lost", className: "" });
}

function show(state) {
  const report = state.report ?? {}, known = (value, text) => (value == null ? "–" : text(value));
  nominal = state.nominal_hz;
  document.title = part("name").textContent = state.name;
  part("frequency").textContent = known(report.frequency_hz, (hertz) => hertz.toFixed(3));
  part("uncertainty").textContent = known(report.uncertainty_hz, (hertz) => `± ${(1e3 * hertz).toFixed(1)} mHz`);
  part("rocof").textContent = known(report.rocof_hz_s, (rocof) => `${signed(rocof, 3)} Hz/s`);
  part("magnitude").textContent = known(report.magnitude_rms, (rms) => `${rms.toPrecision(4)} ${state.unit}`);
  part("time-error").textContent = `${signed(state.grid_time_error_s, 3)} s`;
  part("clock").textContent = clockText(state);
  Object.assign(part("status"), { textContent: report.status?.replaceAll("_", " ") ?? "waiting", className: report.status === "ok" ? "ok" : "" });
  document.body.classList.toggle("doubtful", report.status !== "ok");
  const lines = state.events.length ? state.events.map(eventText) : ["None."];
  part("events").replaceChildren(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  alarm(state.is_stale && state.report ? `The station has had no samples for ${Math.round(state.age_s)} s.` : "");
}

function draw() {
  const canvas = part("trend"), pen = canvas.getContext("2d"), { clientWidth: width, clientHeight: height } = canvas;
  const colour = (name) => getComputedStyle(document.body).getPropertyValue(name), { points, span_s, step_s } = trend;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  const low = Math.min(nominal - 0.01, ...points.map((p) => p[1])) - 0.005, high = Math.max(nominal + 0.01, ...points.map((p) => p[3])) + 0.005;
  const x = (ago) => width - 2 - (ago / span_s) * (width - 2 - LEFT), y = (hertz) => TOP + ((high - hertz) / (high - low)) * (height - TOP - FOOT);
  const power = 10 ** Math.floor(Math.log10((high - low) / 6)), tick = power * [1, 2, 5, 10].find((n) => (high - low) / (n * power) <= 6);
  pen.font = "13px system-ui, sans-serif";
  pen.textAlign = "right";
  for (let n = Math.ceil(low / tick); n * tick <= high; n++) {
    pen.fillStyle = colour(Math.abs(n * tick - nominal) < tick / 2 ? "--faint" : "--rule");
    pen.fillRect(LEFT, y(n * tick), width, 1);
    pen.fillStyle = colour("--faint");
    pen.fillText((n * tick).toFixed(tick < 0.01 ? 3 : 2), LEFT - 6, y(n * tick) + 4);
  }
  const [unit, seconds] = span_s > 3600 ? ["h", 3600] : span_s > 60 ? ["min", 60] : ["s", 1];
  for (const [share, align] of [[0, "right"], [0.5, "center"], [1, "left"]]) {
    pen.textAlign = align;
    pen.fillText(share ? `${(share * span_s) / seconds} ${unit} ago` : "now", x(share * span_s), height - 4);
  }
  pen.strokeStyle = pen.fillStyle = colour("--line");
  pen.globalAlpha = 0.25;
  for (const [ago, lowest, , highest] of points)
    pen.fillRect(x(ago + step_s / 2), y(highest) - 0.5, x(0) - x(step_s), y(lowest) - y(highest) + 1);
  Object.assign(pen, { globalAlpha: 1, lineWidth: 1.5, lineJoin: "round" });
  pen.beginPath();
  points.forEach(([ago, , mean], n) => pen[n && points[n - 1][0] - ago < 2.5 * step_s ? "lineTo" : "moveTo"](x(ago), y(mean)));
  pen.stroke();
}

async function updateTrend() {
  trend = await ask(`api/trend?span=${span}`);
  draw();
}

async function repeat(milliseconds, work) {
  for (;;) {
    await work().catch(() => {});
    await new Promise((resume) => setTimeout(resume, milliseconds));
  }
}

const buttons = document.querySelectorAll("button");
for (const button of buttons) {
  button.addEventListener("click", () => {
    span = button.dataset.span;
    for (const other of buttons) other.setAttribute("aria-pressed", other === button);
    updateTrend().catch(() => {});
  });
}
repeat(200, async () => { show(await ask("api/state")); heard = performance.now(); });
repeat(500, updateTrend);
repeat(250, async () => {
  const silence = performance.now() - heard;
  if (silence > PATIENCE) alarm(`Lost the station ${Math.round(silence / 1000)} s ago. These values are old.`);
});
