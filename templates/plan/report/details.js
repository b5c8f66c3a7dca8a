// The pop-up with the details of one work order.

/** `find(name)` gives a work order of the same product, and `go(order)` shows it. */
function orderDetails(order, { find, go, close }) {
  const facts = {
    "Travelled from": order.travelled,
    Planned: order.planned,
    "Fixed start": order.fixedStart,
    Uninterrupted: order.uninterrupted && "starts and ends on one working day",
    Actual: order.actual,
    State: order.state,
    "Expected end": order.expected,
    Slip: order.slip && `ends ${order.slip}`,
    Report: order.incident,
    Changed: order.change,
    Crew: order.crew ? lines(order.crew) : order.crewLabel,
    Handover: order.handovers && lines(order.handovers),
    Area: order.area,
    "Allowed stations": order.allowed,
    Predecessors: order.predecessors ? lines(order.predecessors.map(predecessor)) : "none",
  };
  const list = Object.entries(facts)
    .filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  const closer = element("button", "close", "✕");
  closer.setAttribute("aria-label", "Close");
  closer.onclick = close;
  return [closer, element("h3", "", `${order.name} ${order.designation ?? ""}`), element("dl", "", ...list)];

  function predecessor([name, terms]) {
    const other = find(name);
    if (!other) return `${name} (${order.station.leftOpen.includes(name) ? "left open" : "not in this plan"})`;
    const link = element("button", "link", name);
    link.onclick = () => go(other);
    const elsewhere = other.station !== order.station && `at ${other.station.name}`;
    const notes = [terms, elsewhere, other.state].filter(Boolean).join(", ");
    return element("span", "", link, ` ${other.designation ?? ""}`, notes && ` (${notes})`);
  }
}

function lines(items) {
  return element("div", "", ...items.map((item) => element("div", "", item)));
}
