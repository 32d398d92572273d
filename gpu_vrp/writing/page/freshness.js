// The freshness of each delivery through the day. A route sets out at 100%.

function drawFreshness(routes) {
  const chart = byId("freshness");
  const [width, height] = clear(chart);
  const day = extent(routes.flatMap((route) => [route.departure, route.stops.at(-1).start]));
  const [stalest] = extent(routes.flatMap((route) => route.stops.map((stop) => stop.freshness)));
  const x = scale(padded(day, 0.03, 1), [52, width - 16]);
  const y = scale([padded([stalest, 1], 0.05, 0.01)[0], 1], [height - 38, 14]);

  const lines = routes.map((route) => {
    const points = route.stops.map((stop) => [x(stop.start), y(stop.freshness)]);
    return routeGroup(
      route,
      svg("path", { class: "line", d: polyline([[x(route.departure), y(1)], ...points]) }),
      route.stops.map((stop, i) => stopDot(stop, points[i], nodes.length > 400 ? 2 : 3.5)),
    );
  });
  const axes = freshnessAxes(x, y, ticks(x, 56, TIME_STEPS), roundMoment, "Time");
  chart.append(axes, svg("g", {}, lines));
}
