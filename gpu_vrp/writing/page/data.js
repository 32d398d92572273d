// The result as report.py packed it, and its numbers as people read them.

const report = JSON.parse(byId("data").textContent);
const plans = report.plans;
const nodes = report.nodes.map((packed, node) => {
  const [id, name, place, demand, ready, due, service, pickup = 0, skipCost = null, loads = {}] =
    packed;
  return { node, id, name, place, demand, ready, due, service, pickup, skipCost, loads };
});
const depots = report.depots.map((node) => nodes[node]);
const types = report.types; // none without a fleet
const hasFleet = types.length > 0;
const hasOptional = nodes.some((node) => node.skipCost !== null);
const isUnderWay = report.now !== null;
const loadNames = Object.keys(nodes[0].loads);

const unpacked = (hundredths) => hundredths.map((value) => value / 100);
const leftOut = (plan) => plan.skipped.map((node) => nodes[node]);

// A trip that ends anywhere has no destination.
function tripOf([totals, origin, destination, packed], number, isOnly) {
  const [departure, home, distance] = unpacked(totals);
  const stops = packed.map(([node, ...values], position) => {
    const [arrival, early, late, percentFresh] = unpacked(values);
    const order = nodes[node];
    const start = arrival + early;
    const leaves = start + order.service;
    const label = `${isOnly ? "" : `${number}.`}${position + 1}`;
    return { label, order, arrival, start, leaves, early, late, freshness: percentFresh / 100 };
  });
  const load = sum(stops.map((stop) => stop.order.demand));
  const ends = { origin: nodes[origin], destination: nodes[destination] };
  return { number, departure, home, distance, load, stops, ...ends };
}

// On this page, a route is all the trips of one vehicle.
// A large report leaves out the routes of some plans.
function routesOf(plan) {
  return (plan.routes ?? []).map(([kind, vehicle, ...shared], index) => {
    const trips = shared.map((trip, i) => tripOf(report.trips[trip], i + 1, shared.length === 1));
    const stops = trips.flatMap((trip) => trip.stops);
    stops.forEach((stop, index) => (stop.index = index));
    return {
      number: index + 1,
      vehicle,
      name: hasFleet ? `${types[kind].name} #${vehicle}` : `Route ${vehicle}`,
      type: types[kind],
      departure: trips[0].departure,
      home: trips.at(-1).home,
      distance: sum(trips.map((trip) => trip.distance)),
      trips,
      stops,
    };
  });
}

const digits = (least, most) =>
  new Intl.NumberFormat("en-US", { minimumFractionDigits: least, maximumFractionDigits: most })
    .format;
const money = digits(2, 2);
const tenths = digits(1, 1);
const plain = digits(0, 4);
const percent = (share) => `${money(100 * share)}%`;
const counted = (number, noun) => `${plain(number)} ${noun}${number === 1 ? "" : "s"}`;
const length = (distance) => tenths(distance) + (report.realUnits ? " km" : "");
const span = (time) => (time < 0.1 ? "<0.1" : tenths(time)) + (report.realUnits ? " min" : "");
const longSpan = (time) => (report.realUnits ? `${tenths(time / 60)} h` : tenths(time));

function clock(minutes) {
  const rounded = Math.round(minutes),
    day = Math.floor(rounded / 1440),
    minute = rounded - 1440 * day;
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${two(minute / 60)}:${two(minute % 60)}` + (day ? ` ${day > 0 ? "+" : ""}${day}` : "");
}

const moment = report.realUnits ? clock : tenths;
const roundMoment = report.realUnits ? clock : plain;
const TIME_STEPS = report.realUnits ? [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440] : [];

const windowOf = ({ ready, due }) =>
  due === null ? `from ${roundMoment(ready)}` : `${roundMoment(ready)}–${roundMoment(due)}`;

const detailsOf = ({ node }) =>
  Object.entries(report.details).filter(([, texts]) => texts[node]).map(([title, texts]) =>
    `${title}: ${texts[node]}`
  );

const depotName = ({ id, name }) => name || (depots.length > 1 ? `Depot ${id}` : "Depot");

function describeRoute({ type, trips, stops, departure, home, distance }) {
  const capacity = type ? type.capacity.demand : report.capacity;
  const loads = trips.map((trip) => plain(trip.load)).join(", ");
  return [
    (trips.length > 1 ? `${trips.length} trips, ` : "") + counted(stops.length, "stop"),
    `${moment(departure)} to ${moment(home)}`,
    (report.realUnits ? "" : "distance ") + length(distance),
    `load${trips.length > 1 ? "s" : ""} ${loads}${capacity === null ? "" : ` of ${plain(capacity)}`}`,
  ].join(" · ");
}

const describeLeftOut = (order) =>
  `${order.name || `Order ${order.id}`}\n` +
  (order.skipCost === null ? "No vehicle can come" : `Left out, for ${money(order.skipCost)}`);

const describeStop = (route, stop) =>
  [
    stop.order.name || `Order ${stop.order.id}`,
    `${route.name}, stop ${stop.label}`,
    `Arrives ${moment(stop.arrival)}, window ${windowOf(stop.order)}`,
    stop.early ? `Waits ${span(stop.early)}` : "",
    stop.late ? `Late by ${span(stop.late)}` : "",
    `Freshness ${percent(stop.freshness)}`,
  ].filter(Boolean).join("\n");
