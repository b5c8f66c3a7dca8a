// The bar chart on paper: every row of every station, whatever the screen has zoomed or found.

// What both A4 and Letter hold in landscape, in pixels.
const PAPER = { label: 270, track: 700, height: 600, row: 19, doubleRow: 24, operatorRow: 30, use: 28, letter: 5.8 };

function paperSheets(station, view, legend, asOf) {
  const rows = chartRows(station, view);
  const height = view === "operators" ? PAPER.operatorRow : station.hasActuals ? PAPER.doubleRow : PAPER.row;
  const useHeight = stripCount(station) * PAPER.use;
  const useOnOwnPage = useHeight > PAPER.height / 3;
  const rowsPerPage = Math.floor((PAPER.height - (useOnOwnPage ? 0 : useHeight)) / height);
  const days = periods(station, (span) => span.day);
  const pages = useOnOwnPage ? [{ rows: [], from: 0, to: station.length }] : [];
  for (let first = 0; first < rows.length; first += rowsPerPage) {
    const some = rows.slice(first, first + rowsPerPage);
    const windows = view === "orders" ? [daysOf(some, days)] : legibleWindows(station, days);
    pages.push(...windows.map((window) => ({ rows: some, ...window })));
  }
  return pages.map(({ rows, from, to }, index) => {
    const scale = { from, to, origin: from, firstVisible: from, zoom: PAPER.track / (to - from), letter: PAPER.letter };
    const title = `${station.title} · ${station.headline} · ${index + 1}/${pages.length}`;
    const sheet = element(
      "div",
      `sheet ${view} ${station.hasActuals ? "actuals" : ""}`,
      element("h3", "", element("span", "muted", asOf), title),
      element("div", "axis", drawAxis(station, scale, view === "orders" ? "Work order" : "Operator")),
      element("div", "use", ...(useOnOwnPage && rows.length ? [] : drawUse(station, scale))),
      element("div", "rows", drawGrid(station, scale), ...rows.map((row) => drawRow(row, scale))),
      filterLegend(legend.cloneNode(true), station.symbols),
    );
    sheet.style.cssText = `--label: ${PAPER.label}px; --row: ${height}px; width: ${PAPER.label + PAPER.track}px`;
    return sheet;
  });
}

/** The whole days that hold the bars of these rows. */
function daysOf(rows, days) {
  const [start, end] = extent(rows.flatMap((row) => row.bars));
  const first = days.findLast((day) => day.start <= start);
  const last = days.find((day) => day.end >= end) ?? days.at(-1);
  return { from: first.start, to: Math.max(first.end, last.end) };
}

/** The cycle in runs of whole days, short enough for the usual bar to hold its name. */
function legibleWindows(station, days) {
  const minutes = (medianMinutes(station) * PAPER.track) / 80;
  const windows = [];
  for (const day of days) {
    if (windows.length && day.end - windows.at(-1).from <= minutes) windows.at(-1).to = day.end;
    else windows.push({ from: day.start, to: day.end });
  }
  return windows;
}
