// Starts the bar chart, and ties the buttons, pointers, keys and printing to it.

const ZOOM_STEP = 1.6;

function listenToTools(chart, root) {
  const actions = {
    in: () => chart.zoomBy(ZOOM_STEP),
    out: () => chart.zoomBy(1 / ZOOM_STEP),
    fit: () => chart.setZoom(0),
    now: () => chart.goToNow(),
  };
  for (const button of root.querySelectorAll("[data-do]")) button.onclick = actions[button.dataset.do];
  for (const button of root.querySelectorAll("[data-view]")) {
    button.onclick = () => {
      chart.view = button.dataset.view;
      chart.show(chart.station);
    };
  }
  root.querySelectorAll(".card button").forEach((button, index) => {
    button.hidden = false;
    button.onclick = () => {
      chart.show(chart.stations[index]);
      chart.panel.scrollIntoView();
    };
  });
  chart.choice.onchange = () => chart.show(chart.stations[chart.choice.selectedIndex]);
  chart.search.oninput = () => chart.setQuery(chart.search.value);
}

function listenToPointers(chart) {
  const { viewport } = chart;
  const anchor = (x) => x - viewport.getBoundingClientRect().left - chart.labelWidth;
  const hover = (event, target) => {
    if (event.pointerType === "mouse" && !chart.selected?.pinned) chart.select(target);
  };
  viewport.onpointermove = (event) => hover(event, chart.targetAt(event));
  viewport.onpointerleave = (event) => hover(event, null);
  chart.surface.onclick = (event) => {
    const target = chart.targetAt(event);
    const again = chart.selected?.pinned && target?.bar === chart.selected.bar;
    if (target && !again) chart.goToBar(target.index, target.bar);
    else chart.select(null);
  };
  viewport.onwheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    chart.setZoom(chart.zoom * ZOOM_STEP ** -Math.max(-1, Math.min(event.deltaY / 50, 1)), anchor(event.clientX));
  };
  let zoomPerSpread = 0;
  const pinch = (event) => {
    if (event.touches.length !== 2) return;
    const [a, b] = event.touches;
    const spread = Math.max(1, Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY));
    if (event.cancelable) event.preventDefault();
    if (event.type === "touchstart") zoomPerSpread = chart.zoom / spread;
    else chart.setZoom(zoomPerSpread * spread, anchor((a.clientX + b.clientX) / 2));
  };
  for (const type of ["touchstart", "touchmove"]) viewport.addEventListener(type, pinch, { passive: false });

  let [top, timer] = [0, 0];
  const settled = () => {
    if (viewport.scrollTop !== top && !chart.selected?.pinned) chart.followRows();
    top = viewport.scrollTop;
  };
  viewport.onscroll = () => {
    chart.draw();
    clearTimeout(timer);
    timer = setTimeout(settled, 120);
  };
}

function listenToKeys(chart) {
  const { viewport } = chart;
  const keys = {
    ArrowDown: () => chart.step(1, 0),
    ArrowUp: () => chart.step(-1, 0),
    ArrowRight: () => (chart.view === "orders" ? viewport.scrollBy(80, 0) : chart.step(0, 1)),
    ArrowLeft: () => (chart.view === "orders" ? viewport.scrollBy(-80, 0) : chart.step(0, -1)),
    PageDown: () => chart.step(chart.rowsInView().length, 0),
    PageUp: () => chart.step(-chart.rowsInView().length, 0),
    End: () => chart.step(Infinity, 0),
    Home: () => chart.step(-Infinity, 0),
    "+": () => chart.zoomBy(ZOOM_STEP),
    "=": () => chart.zoomBy(ZOOM_STEP),
    "-": () => chart.zoomBy(1 / ZOOM_STEP),
  };
  viewport.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  viewport.onfocus = () => {
    if (viewport.matches(":focus-visible") && !chart.selected) chart.step(0, 0);
  };
  chart.panel.onkeydown = (event) => {
    if (event.key === "Escape") chart.select(null);
  };
}

function listenToPage(chart, root) {
  const paper = root.querySelector(".paper");
  addEventListener("resize", () => {
    if (!chart.viewport.clientWidth) return; // Hidden while printing.
    chart.measure();
    chart.setZoom(chart.isWhole ? 0 : chart.zoom, 0);
  });
  addEventListener("beforeprint", () => {
    const { stations, view, legend } = chart;
    paper.replaceChildren(...stations.flatMap((station) => paperSheets(station, view, legend, paper.dataset.asOf)));
  });
  addEventListener("afterprint", () => paper.replaceChildren());
  setInterval(() => chart.draw(), 60000); // The viewer's clock moves on a screen that stays open.
}

for (const root of [...document.querySelectorAll(".plan .chart")].map((each) => each.parentElement)) {
  const chart = new PlanChart(root);
  listenToTools(chart, root);
  listenToPointers(chart);
  listenToKeys(chart);
  listenToPage(chart, root);
}
