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

const DETAILS_HEIGHT = 14, DETAILS_WIDTH = 110; // of a printed line, in pixels and in letters

function sheetRow(kind, cells, noteKind = "") {
  const kinds = { Order: "text", Note: noteKind };
  return html(
    "tr",
    { class: kind },
    COLUMNS.map((name) => html("td", { class: kinds[name] ?? "" }, cells[name] ?? "")),
  );
}

const nameOf = ({ id, name }) => (name ? [name, " ", html("small", {}, id)] : id);

function mapLink({ place }) {
  if (!report.geographic || !place) return [];
  const href = `${report.mapLink}${place[1]},${place[0]}`;
  return html("a", { href, target: "_blank", rel: "noreferrer" }, "map");
}

const detailLines = (order) => Math.ceil(detailsOf(order).join(" · ").length / DETAILS_WIDTH);

// The input's other columns, such as the address, on a line below the stop.
function detailsRow(order) {
  const text = detailsOf(order).join(" · ");
  const cell = html("td", { class: "text", colspan: COLUMNS.length - 1 }, text);
  return text ? [html("tr", { class: "details" }, html("td", {}, mapLink(order)), cell)] : [];
}

function stopNote(stop, before) {
  if (isUnderWay && stop.start <= report.now) return stop.late ? `done, ${span(stop.late)} late` : "done";
  if (stop.late) return `${span(stop.late)} late`;
  if (stop.early) return `wait ${span(stop.early)}`;
  return stop.order.place && `${stop.order.place}` === `${before?.order.place}` ? "same visit" : "";
}

// The demand, and under it each further load.
const amounts = (demand, further) => [
  demand,
  ...loadNames.filter(further).map((name) => html("small", {}, `${name} ${plain(further(name))}`)),
];

// On leaving the depot, and on leaving each stop.
function onBoard({ stops }) {
  const orders = stops.map((stop) => stop.order);
  return Array.from({ length: orders.length + 1 }, (_, served) => {
    const ahead = orders.slice(served);
    const pickedUp = sum(orders.slice(0, served).map((order) => order.pickup));
    const load = sum(ahead.map((order) => order.demand)) + pickedUp;
    return amounts(plain(load), (name) => sum(ahead.map((order) => order.loads[name])));
  });
}

function stopRows(stop, before, load) {
  const { demand, loads, pickup } = stop.order;
  const cells = {
    Stop: stop.label,
    Order: [nameOf(stop.order), " ", detailLines(stop.order) ? [] : mapLink(stop.order)].flat(),
    Arrive: moment(stop.arrival),
    Leave: moment(stop.leaves),
    Window: windowOf(stop.order),
    Note: [
      stopNote(stop, before),
      ...(pickup ? [html("small", { class: "pickup" }, `pick up ${plain(pickup)}`)] : []),
    ],
    Deliver: amounts(plain(demand), (name) => loads[name]),
    "On board": load,
    Freshness: `${tenths(100 * stop.freshness)}%`,
  };
  const kind = isUnderWay && stop.start <= report.now ? "done" : "";
  return [sheetRow(kind, cells, stop.late ? "late" : stop.early ? "waiting" : ""), ...detailsRow(stop.order)];
}

// One row at the depot ends a trip and starts the next.
function routeRows({ trips }) {
  const rows = trips.flatMap((trip, i) => {
    const [loaded, ...loads] = onBoard(trip);
    const start = sheetRow("depot", {
      Stop: trips.length > 1 ? `Trip ${trip.number}` : "",
      Order: depotName(trip.origin),
      Arrive: i ? moment(trips[i - 1].home) : "",
      Leave: moment(trip.departure),
      Note: i ? "reload" : "",
      "On board": loaded,
    });
    return [start, ...trip.stops.flatMap((stop, i) => stopRows(stop, trip.stops[i - 1], loads[i]))];
  });
  const { destination, home } = trips.at(-1);
  if (!destination) return rows;
  return [...rows, sheetRow("depot", { Order: depotName(destination), Arrive: moment(home) })];
}

function routeSheet(route, shown, routes) {
  const head = COLUMNS.map((name) => html("th", { class: name === "Order" ? "text" : "" }, name));
  return html(
    "article",
    { class: "sheet" },
    html(
      "h3",
      {},
      hasFleet || isUnderWay ? `${route.name} ` : `${route.name} of ${routes.length} `,
      html("small", {}, `${byId("name").textContent}, plan ${shown + 1}`),
    ),
    html("p", {}, describeRoute(route)),
    hasFleet ? routeDay(route) : [],
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, head)),
      html("tbody", {}, routeRows(route)),
    ),
    routeMap(route),
  );
}
