// The bar chart's content: from a station's data to rows of bars. Times are working minutes.

/** Adds the look-ups that drawing and searching need to a station of data.py. */
function prepareStation(station) {
  station.colours = new Map(station.colours.map(([name, ...pair]) => [name, pair]));
  station.byName = new Map();
  for (const order of station.orders) {
    order.station = station;
    station.byName.set(order.name, order);
    order.bars = ["std", "real", "rest"]
      .filter((kind) => order[kind])
      .map((kind) => ({ order, kind, start: order[kind][0], end: order[kind][1] }));
    order.bars.push(...(order.pauses ?? []).map(([start, end]) => ({ order, kind: "pause", start, end })));
    const { name, designation, area, crewLabel, incident, state, change } = order;
    const words = [name, designation, area, crewLabel, incident, state, change, order.travelled && "travelled"];
    order.searchText = normalised([...words, ...(order.crew ?? [])].join("\n"));
  }
  for (const row of [...station.rows, station.unassigned]) {
    row.bars = row.bars.map(([name, kind, start, end, profile]) => ({ order: station.byName.get(name), kind, start, end, profile }));
  }
  station.hasActuals = station.orders.some((order) => order.state || order.pauses);
  station.symbols = symbolsOf(station);
  return station;
}

/** Which of the legend's symbols a station's chart has, apart from the viewer's clock. */
function symbolsOf({ orders, now, absences, rows, spans }) {
  const has = (key) => [key, orders.some((order) => order[key])];
  return {
    ...Object.fromEntries(["real", "pauses", "rest", "change", "incident", "allowed"].map(has)),
    started: orders.some((order) => order.state && order.state !== "finished"),
    milestone: orders.some((order) => order.bars.some((bar) => bar.start === bar.end)),
    now: now !== null,
    absent: absences.length > 0,
    off: rows.some((row) => row.off.length),
    overtime: spans.some((span) => span.overtime),
  };
}

/** Text without case and accents. */
function normalised(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

function isMatch(order, query) {
  return order.searchText.includes(query);
}

function nameWithSymbols(order) {
  const progress = order.state && (order.state === "finished" ? "✓" : "▸");
  return [order.name, progress, order.change && "Δ", order.incident && "!"].filter(Boolean).join(" ");
}

/** The rows of a view that hold something which matches. Each row's bars are in order of start. */
function chartRows(station, view, query = "") {
  const rows = view === "orders" ? orderRows(station) : operatorRows(station);
  if (!query) return rows;
  // A search for an operator's name shows that operator alone, without the rest of their crews.
  const named = rows.filter((row) => row.searchText?.includes(query));
  return named.length ? named : rows.filter((row) => row.bars.some((bar) => isMatch(bar.order, query)));
}

function orderRows(station) {
  const rows = station.orders.map((order) => ({
    title: nameWithSymbols(order),
    subtitle: order.designation,
    order,
    bars: byStart(order.bars),
  }));
  return rows.sort((a, b) => a.bars[0].start - b.bars[0].start);
}

function operatorRows(station) {
  return [...station.rows, station.unassigned].flatMap((row) => {
    const { title, subtitle, bars, absent, off } = row;
    const isNobody = row === station.unassigned;
    const plan = stacked(bars.filter((bar) => bar.kind === "std"));
    const reported = bars.filter((bar) => bar.kind !== "std");
    // An operator's actuals often overlap by minutes, which is not worth a second row.
    const real = isNobody ? stacked(reported) : [reported];
    const length = Math.max(plan.length, real.length, isNobody ? 0 : 1);
    return Array.from({ length }, (_, lane) => ({
      title,
      searchText: isNobody ? null : normalised(`${title}\n${subtitle}`),
      subtitle: lane ? "(continued)" : subtitle,
      absent,
      off,
      bars: byStart([...(plan[lane] ?? []), ...(real[lane] ?? [])]),
    }));
  });
}

function byStart(bars) {
  return [...bars].sort((a, b) => a.start - b.start || a.end - b.end);
}

/** The first start and the last end of some bars. */
function extent(bars) {
  return [byStart(bars)[0].start, bars.reduce((last, bar) => Math.max(last, bar.end), 0)];
}

/** Spreads bars that may overlap over as few lanes as possible. */
function stacked(bars) {
  const lanes = [];
  for (const bar of byStart(bars)) {
    const free = lanes.find((lane) => lane.at(-1).end <= bar.start);
    if (free) free.push(bar);
    else lanes.push([bar]);
  }
  return lanes;
}

/** The bar of a row that is nearest to a minute, and how far it is. */
function nearestBar(bars, minute) {
  let best = { bar: null, distance: Infinity };
  for (const bar of bars) {
    const distance = Math.max(bar.start - minute, minute - bar.end, 0);
    if (distance <= best.distance) best = { bar, distance };
  }
  return best;
}

/** The length of a station's usual work order. */
function medianMinutes(station) {
  const lengths = station.orders.map(({ bars }) => bars[0].end - bars[0].start).filter(Boolean);
  return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? station.length;
}

/** Pixels per minute at which the usual bar can be read, and dense rows do not bunch up. */
function legibleZoom(station, view, width) {
  if (view === "operators") return 70 / medianMinutes(station);
  const screenful = (25 * station.length) / Math.max(1, station.orders.length);
  return Math.max(24 / medianMinutes(station), width / (screenful + 8 * medianMinutes(station)));
}

/** The viewer's clock as a working minute, or null outside the cycle and its overrun. */
function clockMinute(station) {
  const now = Date.now() / 60000;
  const span = station.spans.findLast((each) => each.epoch <= now);
  if (!span) return null;
  const minute = span.start + now - span.epoch;
  if (span.end >= station.length && minute > station.length) return null;
  return Math.min(minute, span.end);
}
