// The freshness of each delivery through the day. A trip sets out at 100%.

function drawFreshness(routes) {
  const chart = byId("freshness");
  const [width, height] = clear(chart);
  if (!routes.length) return;
  const day = extent(routes.flatMap((route) => [route.departure, route.stops.at(-1).start]));
  const [stalest] = extent(routes.flatMap((route) => route.stops.map((stop) => stop.freshness)));
  const x = scale(padded(day, 0.03, 1), [52, width - 16]);
  const y = scale([padded([stalest, 1], 0.05, 0.01)[0], 1], [height - 38, 14]);

  const point = (stop) => [x(stop.start), y(stop.freshness)];
  const line = (trip) => polyline([[x(trip.departure), y(1)], ...trip.stops.map(point)]);
  const lines = routes.map((route) =>
    routeGroup(
      route,
      svg("path", { class: "line", d: route.trips.map(line).join("") }),
      route.stops.map((stop) => stopDot(stop, point(stop), nodes.length > 400 ? 2 : 3.5)),
    )
  );
  const axes = freshnessAxes(x, y, ticks(x, 56, TIME_STEPS), roundMoment, "Time");
  chart.append(axes, svg("g", {}, lines));
}
