// The freshness of each delivery, by how long its goods have been on the road.

function drawFreshness(routes) {
  const chart = byId("freshness");
  const [width, height] = clear(chart);
  const [, oldest] = extent(routes.map((route) => route.stops.at(-1).start - route.departure));
  const [stalest] = extent(routes.flatMap((route) => route.stops.map((stop) => stop.freshness)));
  const x = scale([0, 1.03 * oldest || 1], [52, width - 12]);
  const y = scale([padded([stalest, 1], 0.05, 0.01)[0], 1], [height - 38, 10]);
  const title = `${report.realUnits ? "Minutes" : "Time"} since leaving the depot`;

  const lines = routes.map((route) => {
    const points = route.stops.map((stop) => [x(stop.start - route.departure), y(stop.freshness)]);
    return routeGroup(
      route,
      svg("path", { class: "line", d: polyline([[x(0), y(1)], ...points]) }),
      route.stops.map((stop, i) => stopDot(stop, points[i], 3.5)),
    );
  });
  chart.append(freshnessAxes(x, y, ticks(x, 50, TIME_STEPS), title), svg("g", {}, lines));
}
