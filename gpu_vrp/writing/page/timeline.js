// A lane for each route. Its line steps down from stop to stop, through the stops' windows.

const STOP_HEIGHT = 7, LANE_MARGIN = 9, LABEL_WIDTH = 66;

function drawTimeline(routes) {
  const chart = byId("timeline"), axis = byId("time-axis");
  const tops = [0];
  for (const route of routes) {
    tops.push(tops.at(-1) + STOP_HEIGHT * route.stops.length + 2 * LANE_MARGIN);
  }
  chart.style.height = `${tops.at(-1)}px`;
  const [width] = clear(chart);
  clear(axis);

  const day = padded(extent(routes.flatMap((route) => [route.departure, route.home])), 0.02, 1);
  const x = scale(day, [LABEL_WIDTH, width - 16]);
  const times = ticks(x, 56, TIME_STEPS);
  axis.append(
    ...times.map((time) =>
      svg("text", { x: x(time), y: 16, "text-anchor": "middle" }, roundMoment(time))
    ),
  );
  chart.append(
    svg("path", { class: "grid", d: times.map((time) => `M${x(time)},0V${tops.at(-1)}`).join("") }),
    svg("g", {}, routes.map((route, i) => lane(route, x, tops[i], tops[i + 1], width))),
  );
}

function lane(route, x, top, bottom, width) {
  const y = (stop) => top + LANE_MARGIN + STOP_HEIGHT * (stop.index + 0.5);
  const clipped = (time) => x(Math.min(Math.max(time ?? Infinity, x.low), x.high));
  const bar = (kind, stop, from, to) =>
    svg("path", { class: kind, d: `M${clipped(from)},${y(stop)}H${clipped(to)}` });
  const line = [
    [x(route.departure), top + LANE_MARGIN / 2],
    ...route.stops.flatMap((stop) => [[x(stop.arrival), y(stop)], [x(stop.leaves), y(stop)]]),
  ];
  const windows = route.stops.map((stop) => {
    const [from, to] = [stop.order.ready, stop.order.due].map(clipped);
    return `M${from},${y(stop) - 2.5}H${Math.max(to, from + 1.5)}v5H${from}z`;
  });
  return routeGroup(
    route,
    svg("rect", { class: "lane", x: 0, y: top, width, height: bottom - top }),
    svg("path", { class: "grid", d: `M0,${top + 0.5}H${width}` }),
    svg("text", { class: "name", x: 4, y: (top + bottom) / 2 + 4 }, `Route ${route.number}`),
    svg("path", { class: "window", d: windows.join("") }),
    svg("path", { class: "line", d: polyline(line) }),
    svg("path", {
      class: "line homeward",
      d: polyline([line.at(-1), [x(route.home), bottom - LANE_MARGIN / 2]]),
    }),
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
