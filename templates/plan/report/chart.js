// The bar chart on the screen. The browser scrolls a surface of the full size, on which only what
// is in view is drawn. Pointers are matched to bars by position, so a thin bar is easy to hit.

const MAX_ZOOM = 12;
const MAX_SURFACE_WIDTH = 4e6;
const SPARE_ROWS = 8;
const HIT_DISTANCE = 12;
const LETTER_WIDTH = 7;

class PlanChart {
  constructor(root) {
    this.panel = root.querySelector(".chart");
    for (const part of ["viewport", "surface", "axis", "use", "rows", "details", "found", "legend"]) {
      this[part] = root.querySelector(`.${part}`);
    }
    this.choice = this.panel.querySelector("select");
    this.search = this.panel.querySelector("input");
    this.stations = JSON.parse(this.panel.querySelector("script").textContent).map(prepareStation);
    this.choice.append(...this.stations.map((station) => new Option(station.title)));
    this.view = "orders";
    this.query = "";
    this.selected = null; // { index of the row, bar, pinned }
    this.panel.hidden = false;
    this.show(this.stations[0]);
  }

  get trackWidth() {
    return Math.max(40, this.viewport.clientWidth - this.labelWidth);
  }

  /** The height of the headings that stay in view, and so cover rows. */
  get stickyHeight() {
    return this.axis.offsetHeight + (this.use.classList.contains("sticky") ? this.use.offsetHeight : 0);
  }

  get now() {
    return clockMinute(this.station) ?? this.station.now;
  }

  /** Shows a station at a zoom at which its usual bar can be read, and at now if it has one. */
  show(station) {
    this.station = station;
    this.list = chartRows(station, this.view, this.query);
    this.selected = null;
    this.details.hidden = true;
    this.choice.selectedIndex = this.stations.indexOf(station);
    this.panel.classList.toggle("actuals", station.hasActuals);
    this.panel.dataset.rows = this.view;
    for (const button of this.panel.querySelectorAll("[data-view]")) {
      button.setAttribute("aria-pressed", button.dataset.view === this.view);
    }
    const count = station.orders.filter((order) => isMatch(order, this.query)).length;
    this.found.textContent = this.query ? `${count} of ${station.orders.length} work orders` : station.headline;
    this.measure();
    const zoom = legibleZoom(station, this.view, this.trackWidth);
    this.viewport.scrollTo(0, 0);
    const rows = this.query ? this.list.slice(0, Math.ceil(innerHeight / this.rowHeight)) : [];
    const found = rows.flatMap((row) => row.bars).filter((bar) => isMatch(bar.order, this.query));
    if (found.length) return this.zoomToBars(found, zoom);
    this.setZoom(zoom, 0);
    if (this.now !== null) this.goToNow();
  }

  /** Brings all these bars into view, at no more than `zoom`. */
  zoomToBars(bars, zoom) {
    const [start, end] = extent(bars);
    this.setZoom(Math.min(zoom, (0.9 * this.trackWidth) / (end - start)));
    this.scrollToMinute(start, 0.05);
  }

  measure() {
    const style = getComputedStyle(this.panel);
    this.rowHeight = parseFloat(style.getPropertyValue("--row"));
    this.labelWidth = parseFloat(style.getPropertyValue("--label"));
    this.rows.style.height = `${this.list.length * this.rowHeight}px`;
    this.use.classList.toggle("sticky", stripCount(this.station) * USE_HEIGHT < innerHeight / 6);
  }

  /** Sets the pixels per minute, and keeps the minute that is `anchor` pixels into the track. */
  setZoom(zoom, anchor = this.trackWidth / 2) {
    const { length } = this.station;
    const minute = (this.viewport.scrollLeft + anchor) / (this.zoom ?? zoom);
    const minimum = (this.trackWidth - 8) / length;
    this.zoom = Math.max(minimum, Math.min(zoom, MAX_ZOOM, MAX_SURFACE_WIDTH / length));
    this.isWhole = this.zoom === minimum;
    this.surface.style.width = `${this.labelWidth + length * this.zoom + 8}px`;
    this.viewport.scrollLeft = minute * this.zoom - anchor;
    this.draw();
  }

  /** Zooms round the work order that is selected, else round the first bar in view. */
  zoomBy(factor) {
    const bar = this.selected?.bar ?? (this.view === "orders" ? this.rowsInView()[0]?.bars[0] : null);
    const anchor = bar ? bar.start * this.zoom - this.viewport.scrollLeft : -1;
    this.setZoom(this.zoom * factor, anchor >= 0 && anchor < this.trackWidth ? anchor : undefined);
  }

  rangeInView() {
    const top = this.viewport.scrollTop - this.rows.offsetTop;
    const first = Math.max(0, Math.floor((top + this.stickyHeight) / this.rowHeight));
    return [first, Math.max(first, Math.ceil((top + this.viewport.clientHeight) / this.rowHeight))];
  }

  rowsInView() {
    return this.list.slice(...this.rangeInView());
  }

  draw() {
    const { station, zoom } = this;
    const left = this.viewport.scrollLeft;
    const from = Math.max(0, (left - 200) / zoom);
    const to = Math.min(station.length, (left + this.trackWidth + 200) / zoom);
    const scale = { from, to, origin: 0, firstVisible: left / zoom, zoom, letter: LETTER_WIDTH, clock: clockMinute(station) };
    this.axis.replaceChildren(drawAxis(station, scale, this.view === "orders" ? "Work order" : "Operator"));
    this.use.replaceChildren(...drawUse(station, scale));
    const selected = this.selected?.bar.order;
    const before = new Set(selected?.predecessors?.map(([name]) => name));
    const highlight = (order) => {
      if (order === selected) return "selected";
      return before.has(order.name) ? "predecessor" : isMatch(order, this.query) ? "" : "faint";
    };
    const [top, bottom] = this.rangeInView();
    const first = Math.max(0, top - SPARE_ROWS);
    const rows = this.list.slice(first, bottom + SPARE_ROWS).map((row) => drawRow(row, scale, highlight));
    this.rows.style.paddingTop = `${first * this.rowHeight}px`;
    this.rows.replaceChildren(drawGrid(station, scale), ...rows);
    filterLegend(this.legend, { ...station.symbols, clock: scale.clock !== null });
    this.panel.querySelector("[data-do=now]").hidden = this.now === null;
    if (this.selected) this.placeDetails();
  }

  /** Puts a minute at this `share` of the track's width. */
  scrollToMinute(minute, share = 0.25) {
    this.viewport.scrollLeft = minute * this.zoom - this.trackWidth * share;
    this.draw();
  }

  goToNow() {
    const { now } = this;
    if (this.view === "orders") {
      const index = this.list.findIndex((row) => row.bars.some((bar) => bar.end > now));
      this.viewport.scrollTop = ((index < 0 ? this.list.length : index) - 2) * this.rowHeight;
    }
    this.scrollToMinute(now);
  }

  /** Work runs down and to the right, so scrolling down alone would soon show nothing. */
  followRows() {
    const bars = this.rowsInView().flatMap((row) => row.bars);
    const from = this.viewport.scrollLeft / this.zoom;
    const inView = bars.filter((bar) => isDrawn({ from, to: from + this.trackWidth / this.zoom }, bar));
    if (this.view === "orders" && inView.length < bars.length / 3) {
      this.scrollToMinute(bars[bars.length >> 2].start);
    }
  }

  /** Shows the details of a bar; of none if `target` is null. Pinned details stay when the pointer leaves. */
  select(target, pinned = false) {
    if (target?.bar === this.selected?.bar && pinned === (this.selected?.pinned ?? false)) {
      if (target?.index === this.selected?.index) return;
    }
    this.selected = target && { ...target, pinned };
    this.details.hidden = !target;
    this.details.classList.toggle("pinned", pinned);
    const actions = {
      find: (name) => this.findOrder(name),
      go: (order) => this.goToOrder(order),
      close: () => this.select(null),
    };
    if (target) this.details.replaceChildren(...orderDetails(target.bar.order, actions));
    this.draw();
  }

  /** A work order of the product that is shown. Other products have work of the same name. */
  findOrder(name) {
    const same = this.stations.filter((station) => station.serial === this.station.serial);
    return [this.station, ...same].map((station) => station.byName.get(name)).find(Boolean);
  }

  /** Puts the details under the selected row or, where the window has no room, over it. */
  placeDetails() {
    const { index, bar } = this.selected;
    const [chart, rows] = [this.panel, this.rows].map((each) => each.getBoundingClientRect());
    const { offsetWidth, offsetHeight } = this.details;
    const view = this.viewport.getBoundingClientRect();
    const top = Math.min(Math.max(rows.top + index * this.rowHeight, view.top), view.bottom);
    const isAbove = top + this.rowHeight + offsetHeight + 8 > innerHeight && top > offsetHeight;
    const x = rows.left + this.labelWidth + bar.end * this.zoom + 8 - chart.left;
    this.details.style.setProperty("--x", `${Math.max(0, Math.min(x, chart.width - offsetWidth - 24))}px`);
    this.details.style.setProperty("--y", `${top - chart.top + (isAbove ? -offsetHeight - 4 : this.rowHeight + 4)}px`);
    this.details.classList.toggle("above", isAbove);
  }

  /** Pins a bar, and scrolls no more than it takes to see it. */
  goToBar(index, bar) {
    const { viewport } = this;
    const top = this.rows.offsetTop + index * this.rowHeight;
    const minimum = top + this.rowHeight - viewport.clientHeight;
    viewport.scrollTop = Math.min(top - this.stickyHeight, Math.max(minimum, viewport.scrollTop));
    const [start, end] = [bar.start, bar.end].map((minute) => minute * this.zoom - viewport.scrollLeft);
    if ((start < 0 && end < 30) || start > this.trackWidth - 30) this.scrollToMinute(bar.start);
    this.select({ index, bar }, true);
  }

  goToOrder(order) {
    if (!isMatch(order, this.query) || order.station !== this.station) {
      this.search.value = "";
      this.setQuery("", order.station);
    }
    const isOwn = (bar) => bar.order === order;
    const index = this.list.findIndex((row) => row.bars.some(isOwn));
    this.goToBar(index, this.list[index].bars.find(isOwn));
    this.viewport.focus({ preventScroll: true });
  }

  /** Searches every station, and switches to one that has a match. */
  setQuery(text, station = this.station) {
    this.query = normalised(text.trim());
    const counts = this.stations.map((s) => s.orders.filter((order) => isMatch(order, this.query)).length);
    this.stations.forEach(({ title }, index) => {
      this.choice.options[index].text = this.query ? `${title} (${counts[index]})` : title;
    });
    const keepsStation = !this.query || counts[this.stations.indexOf(station)];
    this.show(keepsStation ? station : (this.stations[counts.findIndex(Boolean)] ?? station));
  }

  targetAt({ clientX, clientY }) {
    const [view, rows] = [this.viewport, this.rows].map((each) => each.getBoundingClientRect());
    const index = Math.floor((clientY - rows.top) / this.rowHeight);
    const row = clientY > view.top + this.stickyHeight && this.list[index];
    if (!row) return null;
    if (row.order) return { index, bar: row.bars[0] };
    if (clientX < view.left + this.labelWidth) return null;
    const minute = (clientX - rows.left - this.labelWidth) / this.zoom;
    const isLow = this.station.hasActuals && (clientY - rows.top) / this.rowHeight - index > 0.62;
    const lane = row.bars.filter((bar) => (bar.kind !== "std") === isLow);
    const near = [lane, row.bars].map((bars) => nearestBar(bars, minute));
    const hit = near.find(({ distance }) => distance * this.zoom <= HIT_DISTANCE);
    return hit ? { index, bar: hit.bar } : null;
  }

  /** Moves the pinned bar by rows, or along its row. */
  step(down, along) {
    const from = this.selected?.index ?? this.rangeInView()[0];
    let index = Math.max(0, Math.min(from + (this.selected ? down : 0), this.list.length - 1));
    while (this.list[index]?.bars.length === 0) index += down < 0 ? -1 : 1;
    const seen = new Set();
    const isFirstOfOrder = ({ order }) => !seen.has(order) && seen.add(order);
    const bars = this.list[index]?.bars.filter(isFirstOfOrder);
    if (!bars) return;
    const minute = this.selected?.bar.start ?? this.viewport.scrollLeft / this.zoom;
    const place = bars.findIndex((bar) => bar.order === this.selected?.bar.order);
    const nearest = nearestBar(bars, minute).bar;
    const next = along && place >= 0 ? bars[place + along] : nearest;
    if (next) this.goToBar(index, next);
  }
}
