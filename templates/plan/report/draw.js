// Draws the parts of a bar chart, for the screen and for paper. Text only ever goes in as text.
//
// A `scale` has the minutes to draw (`from`, `to`), the minute at the left edge (`origin`), the
// first one that is not scrolled out of view (`firstVisible`), and the pixels per minute (`zoom`)
// and per letter (`letter`).

const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 240, 480];
const USE_HEIGHT = 24;
const NARROW_BAR = 6;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child != null));
  return made;
}

function pixel(scale, minute) {
  return (minute - scale.origin) * scale.zoom;
}

/** An element over the part of an interval that is drawn. */
function timeBox(scale, className, start, end, ...children) {
  const made = element("div", className, ...children);
  const left = pixel(scale, Math.max(start, scale.from));
  made.style.left = `${left}px`;
  if (end > start) made.style.width = `${pixel(scale, Math.min(end, scale.to)) - left}px`;
  return made;
}

/** How many pixels of an interval can hold a label. */
function visibleWidth(scale, { start, end }) {
  return (Math.min(end, scale.to) - Math.max(start, scale.firstVisible)) * scale.zoom;
}

/** A label that stays in view, and loses its end rather than its start: 9 Dec is not 29 Dec. */
function labelOn(scale, period, text) {
  const label = element("span", "", text);
  label.style.maxWidth = `${Math.max(0, visibleWidth(scale, period) - 4)}px`;
  return label;
}

function isDrawn(scale, { start, end }) {
  return start === end ? scale.from <= start && end <= scale.to : scale.from < end && start < scale.to;
}

function strip(className, label, parts) {
  return element("div", className, element("div", "label", ...label), element("div", "track", ...parts));
}

/** Runs of spans that share a key, each with its first span's fields. */
function periods(station, key) {
  const found = [];
  for (const span of station.spans) {
    const end = Math.min(span.end, station.length);
    if (found.at(-1)?.key === key(span)) found.at(-1).end = end;
    else if (span.start < end) found.push({ ...span, end, key: key(span) });
  }
  return found;
}

function dayMinutes(station) {
  return station.spans.at(-1).end / station.days.length;
}

/** Days, or runs of them where one is too narrow for its heading. */
function drawnDays(station, scale) {
  const width = dayMinutes(station) * scale.zoom;
  const together = width >= 48 ? 1 : Math.ceil(96 / width);
  return periods(station, (span) => Math.floor(span.day / together)).filter((d) => isDrawn(scale, d));
}

/** The start of each shift and the round times in it, as far as their labels have room. */
function drawnTicks(station, scale) {
  const room = 42 / scale.zoom;
  const step = dayMinutes(station) >= 2 * room && TICK_MINUTES.find((minutes) => minutes >= room);
  const shifts = periods(station, (span) => `${span.day} ${span.shift}`);
  const ticks = [];
  for (const shift of step ? shifts.filter((each) => isDrawn(scale, each)) : []) {
    let free = shift.start;
    for (const span of station.spans.filter((s) => shift.start <= s.start && s.start < shift.end)) {
      for (let at = span.start; at < span.end; at += step - ((span.clock + at - span.start) % step)) {
        if (at < free || at + room > shift.end) continue;
        free = at + room;
        const clock = (span.clock + at - span.start) % 1440;
        const text = [Math.floor(clock / 60), clock % 60].map((n) => `${n}`.padStart(2, "0")).join(":");
        if (scale.firstVisible <= at && free <= scale.to) ticks.push({ at, text });
      }
    }
  }
  return ticks;
}

/** A run of days is named by its first; a narrow day loses its month, then its weekday. */
function dayHeading(station, scale, { start, end, day }) {
  const [weekday, date, month] = station.days[day].split(" ");
  if (dayMinutes(station) * scale.zoom < 48) return `${date} ${month} →`;
  const width = visibleWidth(scale, { start, end });
  return width >= 84 ? station.days[day] : width >= 48 ? `${weekday} ${date}` : date;
}

function drawAxis(station, scale, heading) {
  const several = station.spans.some((span) => span.overtime || span.shift !== station.spans[0].shift);
  const headed = (className, period, text) =>
    timeBox(scale, className, period.start, period.end, labelOn(scale, period, text));
  const shifts = periods(station, (span) => `${span.day} ${span.overtime} ${span.shift}`).filter(
    (each) => several && isDrawn(scale, each) && (each.end - each.start) * scale.zoom > 40,
  );
  return strip("strip", [element("b", "", heading)], [
    ...drawnDays(station, scale).map((day) => headed("day", day, dayHeading(station, scale, day))),
    ...shifts.map((shift) => headed(shift.overtime ? "shift overtime" : "shift", shift, shift.shift)),
    ...drawnTicks(station, scale).map(({ at, text }) => timeBox(scale, "tick", at, at, text)),
    ...drawTimeMarkers(station, scale),
  ]);
}

function drawTimeMarkers(station, scale) {
  const moments = { end: station.cycle, now: station.now, clock: scale.clock };
  return Object.entries(moments)
    .filter(([, at]) => at != null && isDrawn(scale, { start: at, end: at }))
    .map(([name, at]) => timeBox(scale, `line ${name}`, at, at));
}

/** What lies behind the rows: the grid, the time past the cycle, and the lines for now. */
function drawGrid(station, scale) {
  const overrun = { start: station.cycle, end: station.length };
  return element(
    "div",
    "grid",
    station.length > station.cycle && isDrawn(scale, overrun)
      ? timeBox(scale, "overrun", overrun.start, overrun.end)
      : null,
    ...periods(station, (span) => span.overtime)
      .filter((each) => each.overtime && isDrawn(scale, each))
      .map(({ start, end }) => timeBox(scale, "overtime", start, end)),
    ...drawnTicks(station, scale).map(({ at }) => timeBox(scale, "rule", at, at)),
    ...drawnDays(station, scale)
      .filter((day) => day.start >= scale.from)
      .map((day) => timeBox(scale, "rule strong", day.start, day.start)),
    ...drawTimeMarkers(station, scale),
  );
}

function stripCount(station) {
  return station.use.length + station.absences.length;
}

/** What stands above the rows: the operators at work, and who or what is missing. */
function drawUse(station, scale) {
  const missing = station.absences.map(([heading, segments]) => {
    const boxes = segments.flatMap(([start, end, names]) => {
      const text = names.join(", ");
      const fits = visibleWidth(scale, { start, end }) >= text.length * scale.letter;
      return drawPeriods(scale, "absent", [[start, end]], fits || names.length === 1 ? text : `${names.length}`);
    });
    const everybody = [...new Set(segments.flatMap(([, , names]) => names))].join(", ");
    const label = [element("b", "", heading), element("span", "", everybody)];
    return strip("strip", label, [...boxes, ...drawTimeMarkers(station, scale)]);
  });
  return [...drawLoads(station, scale), ...missing];
}

function drawPeriods(scale, className, list = [], text = "") {
  return list
    .map(([start, end]) => ({ start, end }))
    .filter((period) => isDrawn(scale, period))
    .map((period) => timeBox(scale, className, period.start, period.end, text ? labelOn(scale, period, text) : null));
}

/** For each profile, the operators at work under a dotted line for the whole team. */
function drawLoads(station, scale) {
  return station.use.map(({ profile, team, size, times, levels }) => {
    const x = (minute) => (Math.min(Math.max(minute, scale.from), scale.to) - scale.from) * scale.zoom;
    const figures = [];
    let outline = `M0 ${USE_HEIGHT}`;
    times.forEach((start, index) => {
      if (index && levels[index] === levels[index - 1]) return;
      let next = index + 1;
      while (levels[next] === levels[index]) next += 1;
      const end = times[next] ?? station.length;
      if (!isDrawn(scale, { start, end })) return;
      outline += `V${USE_HEIGHT * (1 - levels[index] / team)}H${x(end)}`;
      if (levels[index] && x(end) - x(start) >= 18) {
        figures.push(timeBox(scale, "figure", start, end, element("span", "", `${levels[index]}`)));
      }
    });
    const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
    path.setAttribute("d", `${outline}V${USE_HEIGHT}`);
    path.setAttribute("fill", station.colours.get(profile)[0]);
    svg.append(path);
    const label = [element("b", "", profile), element("span", "", `in use · ${size}`)];
    const levelled = timeBox(scale, "levels", scale.from, scale.to, svg);
    return strip("strip", label, [levelled, ...figures, ...drawTimeMarkers(station, scale)]);
  });
}

/** Leaves in a legend only the symbols that are in the chart. */
function filterLegend(legend, symbols) {
  for (const entry of legend.querySelectorAll("[data-key]")) entry.hidden = !symbols[entry.dataset.key];
  return legend;
}

/** `highlight(order)` is the class of a work order that is selected, a predecessor, or no match. */
function drawRow(row, scale, highlight = () => "") {
  const shown = row.bars.filter((bar) => isDrawn(scale, bar));
  const bars = row.order ? shown : mergeNarrowBars(shown, scale, highlight);
  const parts = bars.map((bar) => drawBar(bar, scale, row.order ? bar.order.crewLabel : bar.order.name, highlight));
  if (row.order && bars.some((bar) => bar.end >= scale.firstVisible) && !parts.some((part) => part.textContent)) {
    parts.push(drawCaption(bars, scale, row.order.crewLabel));
  }
  // The rest of work that was put off has no planned bar above it to name it.
  const isUnnamed = (bar) => bar.kind === "rest" && !shown.some((o) => o.kind === "std" && o.start < bar.end && bar.start < o.end);
  for (const { order, start, end } of row.order ? [] : shown.filter(isUnnamed)) {
    parts.push(timeBox(scale, "caption", start, end, labelOn(scale, { start, end }, order.name)));
  }
  const label = [element("b", "", row.title), element("span", "", row.subtitle)];
  const away = [...drawPeriods(scale, "off", row.off), ...drawPeriods(scale, "absent", row.absent, "Absent")];
  return strip(`strip row ${row.order ? highlight(row.order) : ""}`, label, [...away, ...parts]);
}

/** Merges bars too narrow to tell apart, so that a crowded row has few elements. */
function mergeNarrowBars(bars, scale, highlight) {
  const joined = [];
  const open = {};
  for (const bar of bars) {
    const last = open[bar.kind];
    const narrow = (bar.end - bar.start) * scale.zoom < NARROW_BAR;
    if (narrow && last && (bar.start - last.end) * scale.zoom < 2 && highlight(last.order) === highlight(bar.order)) {
      Object.assign(last, { end: bar.end, joined: true });
    } else {
      joined.push({ ...bar });
      open[bar.kind] = narrow ? joined.at(-1) : null;
    }
  }
  return joined;
}

function drawBar({ order, kind, start, end, joined, profile }, scale, label, highlight) {
  const shape = start === end ? "milestone" : joined ? "joined" : "";
  const bar = timeBox(scale, `bar ${kind} ${shape} ${highlight(order)}`, start, end);
  const [fill, ink] = order.station.colours.get(profile ?? order.profile ?? null);
  bar.style.setProperty("--fill", fill);
  bar.style.setProperty("--text", ink);
  const letters = (visibleWidth(scale, { start, end }) - 8) / scale.letter;
  const write = (text) => bar.append(labelOn(scale, { start, end }, text));
  const named = label === order.name;
  if (kind !== "std" || shape) return bar;
  if (named && order.designation && letters >= label.length + 8) write(`${label} ${order.designation}`);
  else if (letters >= label.length) write(label);
  // Numbers in a series differ at their ends, so that is the part to keep.
  else if (named && letters >= 4.5) write(`…${label.slice(-Math.floor(letters - 1.5))}`);
  return bar;
}

/** A label that its bar has no room for goes after it, or before it at the right edge. */
function drawCaption(bars, scale, text) {
  const end = Math.max(...bars.map((bar) => bar.end));
  const fits = (scale.to - end) * scale.zoom > text.length * scale.letter + 10;
  const at = fits ? end : bars[0].start;
  return timeBox(scale, fits ? "caption" : "caption before", at, at, text);
}
