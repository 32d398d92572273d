// A lane for each route. Its line steps down from stop to stop, through the stops' windows.
// With a fleet, a bar above the line shows the vehicle's day: its trips, and its time at the depot.

const STOP_HEIGHT = 7, LANE_MARGIN = 9, AXIS_HEIGHT = 24, BAR_HEIGHT = hasFleet ? 16 : 0;
const LONGEST_NAME = 16; // characters

const laneHeight = (route) => BAR_HEIGHT + STOP_HEIGHT * route.stops.length + 2 * LANE_MARGIN;

const shortName = ({ name }) =>
  name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 6)}…${name.slice(-5)}` : name;

function drawTimeline(routes) {
  const chart = byId("timeline"), axis = byId("time-axis");
  chart.style.height = `${sum(routes.map(laneHeight))}px`;
  const [width] = clear(chart);
  clear(axis);
  if (!routes.length) return;
  const [times, lanes] = timeline(routes, width, 0);
  axis.append(...times);
  chart.append(...lanes);
}

// One vehicle's day, for its printed page.
function routeDay(route) {
  const chart = svg("svg");
  clear(chart, PAGE_WIDTH, AXIS_HEIGHT + laneHeight(route));
  chart.append(...timeline([route], PAGE_WIDTH, AXIS_HEIGHT).flat());
  return chart;
}

// The labels of the axis, and the lanes from `top` down.
function timeline(routes, width, top) {
  const tops = [top];
  for (const route of routes) tops.push(tops.at(-1) + laneHeight(route));
  const [, longest] = extent(routes.map((route) => shortName(route).length));
  const day = padded(extent(routes.flatMap((route) => [route.departure, route.home])), 0.02, 1);
  const x = scale(day, [Math.max(66, hasFleet ? 7.2 * longest + 6 : 0), width - 16]);
  const times = ticks(x, 56, TIME_STEPS);
  const grid = times.map((time) => `M${x(time)},${top}V${tops.at(-1)}`).join("");
  return [
    times.map((t) => svg("text", { x: x(t), y: 16, "text-anchor": "middle" }, roundMoment(t))),
    [
      svg("path", { class: "grid", d: grid }),
      svg("g", {}, routes.map((route, i) => lane(route, x, tops[i], tops[i + 1], width))),
      ...(isUnderWay ? [pastShade(x, top, tops.at(-1))] : []),
    ],
  ];
}

function dayBar({ type, trips }, x, y) {
  const block = (kind, from, to) =>
    svg("rect", { class: kind, x: x(from), y, width: x(to) - x(from), height: BAR_HEIGHT - 3 });
  return trips.flatMap(({ number, departure, home }, i) => {
    const back = trips[i - 1]?.home ?? departure;
    const reloaded = Math.min(back + type.reload_time, departure);
    const room = x(home) - x(departure), middle = { x: x(departure) + room / 2, y: y + 10 };
    return [
      ...(reloaded > back ? [block("reloading", back, reloaded)] : []),
      ...(departure > reloaded + 0.02 ? [block("idle", reloaded, departure)] : []),
      block("trip", departure, home),
      svg("text", { class: "number", ...middle }, room > 44 ? `Trip ${number}` : room > 12 ? number : ""),
    ];
  });
}

function lane(route, x, top, bottom, width) {
  const y = (stop) => top + BAR_HEIGHT + LANE_MARGIN + STOP_HEIGHT * (stop.index + 0.5);
  const clipped = (time) => x(Math.min(Math.max(time ?? Infinity, x.low), x.high));
  const bar = (kind, stop, from, to) =>
    svg("path", { class: kind, d: `M${clipped(from)},${y(stop)}H${clipped(to)}` });
  const toDepot = (STOP_HEIGHT + LANE_MARGIN) / 2;
  const out = ({ departure, stops }) => [
    [x(departure), y(stops[0]) - toDepot],
    ...stops.flatMap((stop) => [[x(stop.arrival), y(stop)], [x(stop.leaves), y(stop)]]),
  ];
  const back = (trip) => [out(trip).at(-1), [x(trip.home), y(trip.stops.at(-1)) + toDepot]];
  const returning = route.trips.filter((trip) => trip.destination);
  const windows = route.stops.map((stop) => {
    const [from, to] = [stop.order.ready, stop.order.due].map(clipped);
    return `M${from},${y(stop) - 2.5}H${Math.max(to, from + 1.5)}v5H${from}z`;
  });
  return routeGroup(
    route,
    svg("rect", { class: "lane", x: 0, y: top, width, height: bottom - top }),
    svg("path", { class: "grid", d: `M0,${top + 0.5}H${width}` }),
    svg("text", { class: "name", x: 4, y: (top + bottom) / 2 + 4 }, shortName(route)),
    hasFleet ? dayBar(route, x, top + LANE_MARGIN / 2) : [],
    svg("path", { class: "window", d: windows.join("") }),
    svg("path", { class: "line", d: route.trips.map(out).map(polyline).join("") }),
    svg("path", { class: "line homeward", d: returning.map(back).map(polyline).join("") }),
    route.stops.filter((stop) => stop.early).map((stop) =>
      bar("waiting", stop, stop.arrival, stop.start)
    ),
    route.stops.filter((stop) => stop.late).map((stop) =>
      bar("late", stop, stop.order.due, stop.arrival)
    ),
    route.stops.map((stop) => {
      const dot = stopDot(stop, [x(stop.start), y(stop)], 3.5);
      dot.classList.toggle("is-late", stop.late > 0);
      return dot;
    }),
  );
}
