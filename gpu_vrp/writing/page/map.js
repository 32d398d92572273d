// The routes from above, as straight lines. The way home is dashed.

const MOST_NAMED = 20; // more routes' numbers would hide the map

// From a node to its pixel, so that all of `shown` fit and a kilometre is as long either way.
function projection(shown, width, height) {
  const squeeze = report.geographic ? Math.cos((depot.place[1] * Math.PI) / 180) : 1;
  const east = ({ place }) => {
    const offset = place[0] - depot.place[0];
    return report.geographic ? squeeze * (((offset + 540) % 360) - 180) : offset; // across 180°
  };
  const north = ({ place }) => place[1];
  const [left, right] = extent(shown.map(east)), [bottom, top] = extent(shown.map(north));
  const zoom = 1 / (Math.max((right - left) / (width - 40), (top - bottom) / (height - 56)) || 1);
  const project = (node) => [
    width / 2 + zoom * (east(node) - (left + right) / 2),
    height / 2 - 8 - zoom * (north(node) - (bottom + top) / 2),
  ];
  return Object.assign(project, { zoom });
}

// A numbered stop that would cover an earlier one moves to the nearest free spot, if one is near.
function apart(points, gap) {
  const placed = [];
  const isFree = ([x, y]) => placed.every(([u, v]) => Math.hypot(x - u, y - v) >= gap);
  for (const [x, y] of points) {
    const spiral = Array.from({ length: 80 }, (_, i) => {
      const reach = 0.25 * gap * Math.sqrt(i);
      return [x + reach * Math.cos(2.4 * i), y + reach * Math.sin(2.4 * i)];
    });
    placed.push(spiral.find(isFree) ?? [x, y]);
  }
  return placed;
}

function mapRoute(route, project, numbered, crowded) {
  const places = route.stops.map((stop) => project(stop.order));
  const points = numbered ? apart(places, 15) : places;
  const r = numbered ? 8.5 : nodes.length > 400 ? 2.5 : 4;
  const home = project(depot);
  const [dashed, solid] = crowded && !numbered // the ways out would hide all else
    ? [[points.at(-1), home, points[0]], points]
    : [[points.at(-1), home], [home, ...points]];
  return routeGroup(
    route,
    svg("path", { class: "line homeward", d: polyline(dashed) }),
    svg("path", { class: "line", d: polyline(solid) }),
    route.stops.flatMap((stop, i) => [
      stopDot(stop, points[i], r),
      ...(numbered
        ? [svg("text", { class: "number", x: points[i][0], y: points[i][1] + 3.5 }, i + 1)]
        : []),
    ]),
  );
}

// The route's number, just beyond its farthest stop.
function routeName(route, project) {
  const [depotX, depotY] = project(depot);
  const offsets = route.stops.map(({ order }) => project(order)).map((
    [x, y],
  ) => [x - depotX, y - depotY]);
  const [dx, dy] = offsets.reduce((a, b) => (Math.hypot(...a) > Math.hypot(...b) ? a : b));
  const beyond = 1 + 11 / (Math.hypot(dx, dy) || 1);
  return svg(
    "text",
    { class: "name", x: depotX + beyond * dx, y: depotY + beyond * dy + 4 },
    route.number,
  );
}

function mapFurniture(project, width, height) {
  const [x, y] = project(depot);
  const marker = svg("rect", { class: "depot", x: x - 7, y: y - 7, width: 14, height: 14, rx: 2 });
  if (!report.geographic) return [marker];
  const pixelsAKilometre = project.zoom / 111.2;
  const [, kilometres] = ticks(scale([0, width / pixelsAKilometre], [0, width]), 40);
  return [
    marker,
    svg("path", { class: "ruler", d: `M2,${height - 10}v5h${kilometres * pixelsAKilometre}v-5` }),
    svg("text", { x: kilometres * pixelsAKilometre + 8, y: height - 3 }, `${plain(kilometres)} km`),
  ];
}

function drawMap(routes, focused) {
  const chart = byId("map");
  const [width, height] = clear(chart);
  if (!depot.place) {
    const middle = { x: width / 2, y: height / 2, "text-anchor": "middle" };
    return chart.append(svg("text", middle, "The orders have no coordinates."));
  }
  const project = projection(nodes, width, height);
  const crowded = routes.length > MOST_NAMED;
  const groups = routes.map((route) => mapRoute(route, project, route === focused, crowded));
  if (!focused && !crowded) {
    routes.forEach((route, i) => groups[i].append(routeName(route, project)));
  }
  const layer = svg("g", {}, groups);
  if (focused) layer.append(groups[focused.number - 1]); // on top of the others
  chart.append(layer, ...mapFurniture(project, width, height));
}

// One route alone, for its printed page, in the room that its table leaves.
function routeMap(route) {
  const room = Math.min(420, 760 - 28 * route.stops.length);
  if (!depot.place || room < 140) return [];
  const chart = svg("svg");
  const [width, height] = clear(chart, 680, room);
  const project = projection([depot, ...route.stops.map((stop) => stop.order)], width, height);
  chart.append(mapRoute(route, project, true), ...mapFurniture(project, width, height));
  return chart;
}
