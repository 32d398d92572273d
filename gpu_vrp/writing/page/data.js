// The result as report.py packed it, and its numbers as people read them.

const report = JSON.parse(byId("data").textContent);
const plans = report.plans;
const nodes = report.nodes.map(([id, name, place, demand, ready, due, service]) => (
  { id, name, place, demand, ready, due, service }
));
const depot = nodes[0];

const unpacked = (hundredths) => hundredths.map((value) => value / 100);

function routesOf(plan) {
  return plan.routes.map((shared, index) => {
    const [totals, packed] = report.routes[shared];
    const [departure, home, distance] = unpacked(totals);
    const stops = packed.map(([node, ...values], index) => {
      const [arrival, early, late, percentFresh] = unpacked(values);
      const order = nodes[node];
      const start = arrival + early;
      const leaves = start + order.service;
      return { index, order, arrival, start, leaves, early, late, freshness: percentFresh / 100 };
    });
    const load = sum(stops.map((stop) => stop.order.demand));
    return { number: index + 1, departure, home, distance, load, stops };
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

const describeRoute = (route) =>
  `${counted(route.stops.length, "stop")} · ${moment(route.departure)} to ${
    moment(route.home)
  } · ` +
  `${report.realUnits ? "" : "distance "}${length(route.distance)} · load ${plain(route.load)}` +
  (report.capacity === null ? "" : ` of ${plain(report.capacity)}`);

const describeStop = (route, stop) =>
  [
    stop.order.name || `Order ${stop.order.id}`,
    `Route ${route.number}, stop ${stop.index + 1}`,
    `Arrives ${moment(stop.arrival)}, window ${windowOf(stop.order)}`,
    stop.early ? `Waits ${span(stop.early)}` : "",
    stop.late ? `Late by ${span(stop.late)}` : "",
    `Freshness ${percent(stop.freshness)}`,
  ].filter(Boolean).join("\n");
