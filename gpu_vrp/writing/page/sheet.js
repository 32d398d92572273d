// A route's sheet for its driver. The screen shows one, and the printer gives each a page.

const COLUMNS = [
  "Stop",
  "Order",
  "Arrive",
  "Leave",
  "Window",
  "Note",
  "Deliver",
  "On board",
  "Freshness",
];

function sheetRow(kind, cells, noteKind = "") {
  const kinds = { Order: "text", Note: noteKind };
  return html(
    "tr",
    { class: kind },
    COLUMNS.map((name) => html("td", { class: kinds[name] ?? "" }, cells[name] ?? "")),
  );
}

const nameOf = ({ id, name }) => (name ? [name, " ", html("small", {}, id)] : id);

function stopRows(route) {
  let load = route.load;
  return route.stops.map((stop) => {
    load -= stop.order.demand;
    const cells = {
      Stop: stop.index + 1,
      Order: nameOf(stop.order),
      Arrive: moment(stop.arrival),
      Leave: moment(stop.leaves),
      Window: windowOf(stop.order),
      Note: stop.late ? `${span(stop.late)} late` : stop.early ? `wait ${span(stop.early)}` : "",
      Deliver: plain(stop.order.demand),
      "On board": plain(Math.max(load, 0)),
      Freshness: `${tenths(100 * stop.freshness)}%`,
    };
    return sheetRow("", cells, stop.late ? "late" : "waiting");
  });
}

function routeSheet(route, shown, routes) {
  const home = depot.name || "Depot";
  const head = COLUMNS.map((name) => html("th", { class: name === "Order" ? "text" : "" }, name));
  return html(
    "article",
    { class: "sheet" },
    html(
      "h3",
      {},
      `Route ${route.number} of ${routes.length} `,
      html("small", {}, `${byId("name").textContent}, plan ${shown + 1}`),
    ),
    html("p", {}, describeRoute(route)),
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, head)),
      html(
        "tbody",
        {},
        sheetRow("depot", {
          Order: home,
          Leave: moment(route.departure),
          "On board": plain(route.load),
        }),
        stopRows(route),
        sheetRow("depot", { Order: home, Arrive: moment(route.home) }),
      ),
    ),
    routeMap(route),
  );
}
