// The bar chart on paper: every row of every station, whatever the screen has zoomed or found.

// What both A4 and Letter hold in landscape, in pixels.
const PAPER = { label: 270, track: 700, height: 600, row: 19, operatorRow: 28, use: 28 };

function paperSheets(station, view, legend) {
  const rows = chartRows(station, view);
  const height = view === "orders" ? PAPER.row : PAPER.operatorRow;
  const useHeight = station.use.length * PAPER.use;
  const useApart = useHeight > PAPER.height / 3;
  const most = Math.floor((PAPER.height - (useApart ? 0 : useHeight)) / height);
  const days = periods(station, (span) => span.day);
  const pages = useApart ? [{ rows: [], from: 0, to: station.length }] : [];
  for (let first = 0; first < rows.length; first += most) {
    const some = rows.slice(first, first + most);
    const windows = view === "orders" ? [daysOf(some, days)] : legibleWindows(station, days);
    pages.push(...windows.map((window) => ({ rows: some, ...window })));
  }
  return pages.map(({ rows, from, to }, index) => {
    const scale = { from, to, origin: from, zoom: PAPER.track / (to - from) };
    const title = `${station.title} · ${station.headline} · ${index + 1}/${pages.length}`;
    const sheet = element(
      "div",
      station.hasActuals ? "sheet actuals" : "sheet",
      element("h3", "", title),
      element("div", "axis", drawAxis(station, scale, view === "orders" ? "Work order" : "Operator")),
      element("div", "use", ...(useApart && rows.length ? [] : drawUse(station, scale))),
      element("div", "rows", drawGrid(station, scale), ...rows.map((row) => drawRow(row, scale))),
      legend.cloneNode(true),
    );
    sheet.style.cssText = `--label: ${PAPER.label}px; --row: ${height}px; width: ${PAPER.label + PAPER.track}px`;
    return sheet;
  });
}

/** The whole days that hold the bars of these rows. */
function daysOf(rows, days) {
  const bars = rows.flatMap((row) => row.bars);
  const [start, end] = [Math.min(...bars.map((b) => b.start)), Math.max(...bars.map((b) => b.end))];
  const first = days.findLast((day) => day.start <= start);
  const last = days.find((day) => day.end >= end) ?? days.at(-1);
  return { from: first.start, to: Math.max(first.end, last.end) };
}

/** The cycle in runs of whole days, short enough for the usual bar to hold its name. */
function legibleWindows(station, days) {
  const minutes = (medianMinutes(station) * PAPER.track) / 50;
  const windows = [];
  for (const day of days) {
    if (windows.length && day.end - windows.at(-1).from <= minutes) windows.at(-1).to = day.end;
    else windows.push({ from: day.start, to: day.end });
  }
  return windows;
}
