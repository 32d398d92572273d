// The routes from above, as straight lines. The way home is dashed.

const MOST_NAMED = 20; // more routes' numbers would hide the map

// From a node to its pixel, so that all of `shown` fit and a kilometre is as long either way.
function projection(shown, width, height) {
  const depot = depots[0];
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
  const roomy = route.trips.length > 1 ? 11 : 8.5; // for a number with its trip's
  const points = numbered ? apart(places, 2 * roomy - 2) : places;
  const r = numbered ? roomy : nodes.length > 400 ? 2.5 : 4;
  const dashed = [], solid = [];
  for (const { origin, stops, destination } of route.trips) {
    const out = [project(origin), ...stops.map((stop) => points[stop.index])];
    if (crowded && !numbered) dashed.push([out.shift(), out[0]]); // the ways out would hide all else
    if (destination) dashed.push([out.at(-1), project(destination)]);
    solid.push(out);
  }
  return routeGroup(
    route,
    svg("path", { class: "line homeward", d: dashed.map(polyline).join("") }),
    svg("path", { class: "line", d: solid.map(polyline).join("") }),
    route.stops.flatMap((stop, i) => [
      stopDot(stop, points[i], r),
      ...(numbered
        ? [svg("text", { class: "number", x: points[i][0], y: points[i][1] + 3.5 }, stop.label)]
        : []),
    ]),
  );
}

// Text around a point, moved sideways if it would leave the map.
function mapLabel(kind, [x, y], words, width) {
  const half = 3.6 * String(words).length;
  return svg("text", { class: kind, x: Math.max(half, Math.min(x, width - half)), y }, words);
}

// The route's name or number, just beyond its farthest stop.
function routeName(route, project, width) {
  const [depotX, depotY] = project(route.trips[0].origin);
  const offsets = route.stops.map(({ order }) => project(order)).map((
    [x, y],
  ) => [x - depotX, y - depotY]);
  const [dx, dy] = offsets.reduce((a, b) => (Math.hypot(...a) > Math.hypot(...b) ? a : b));
  if (hasFleet) {
    return mapLabel("name", [depotX + dx, depotY + dy + (dy > 0 ? 17 : -9)], route.name, width);
  }
  const beyond = 1 + 11 / (Math.hypot(dx, dy) || 1);
  return mapLabel("name", [depotX + beyond * dx, depotY + beyond * dy + 4], route.number, width);
}

function depotMarker(depot, project) {
  const [x, y] = project(depot);
  const square = { x: x - 7, y: y - 7, width: 14, height: 14, rx: 2 };
  return svg("rect", { class: "depot", "data-tip": depotName(depot), ...square });
}

function depotLabels(shownDepots, project, width) {
  if (depots.length === 1 || depots.length > MOST_NAMED) return [];
  return shownDepots.map((depot) => {
    const [x, y] = project(depot);
    return mapLabel("label depot-name", [x, y + 20], depotName(depot), width);
  });
}

function leftOutMarker(order, project) {
  const [cx, cy] = project(order), r = nodes.length > 400 ? 2 : 4.5;
  return svg("circle", { class: "skipped", "data-tip": describeLeftOut(order), cx, cy, r });
}

function mapFurniture(shownDepots, project, width, height) {
  const markers = shownDepots.map((depot) => depotMarker(depot, project));
  if (!report.geographic) return markers;
  const pixelsAKilometre = project.zoom / 111.2;
  const [, kilometres] = ticks(scale([0, width / pixelsAKilometre], [0, width]), 40);
  return [
    ...markers,
    svg("path", { class: "ruler", d: `M2,${height - 10}v5h${kilometres * pixelsAKilometre}v-5` }),
    svg("text", { x: kilometres * pixelsAKilometre + 8, y: height - 3 }, `${plain(kilometres)} km`),
  ];
}

function drawMap(routes, focused, skipped) {
  const chart = byId("map");
  const [width, height] = clear(chart);
  if (!depots[0].place) {
    const middle = { x: width / 2, y: height / 2, "text-anchor": "middle" };
    return chart.append(svg("text", middle, "The orders have no coordinates."));
  }
  const project = projection(nodes, width, height);
  const crowded = routes.length > MOST_NAMED;
  const groups = routes.map((route) => mapRoute(route, project, route === focused, crowded));
  if (!focused && !crowded) {
    routes.forEach((route, i) => groups[i].append(routeName(route, project, width)));
  }
  const layer = svg("g", {}, groups);
  if (focused) layer.append(groups[focused.number - 1]); // on top of the others
  const rings = svg("g", {}, skipped.map((order) => leftOutMarker(order, project)));
  const labels = depotLabels(depots, project, width); // never over a stop's number
  chart.append(rings, ...(focused ? [...labels, layer] : [layer, ...labels]));
  chart.append(...mapFurniture(depots, project, width, height));
}

// One route alone, for its printed page, in the room that its table and its day leave.
function routeMap(route) {
  const row = hasFleet ? 22 + 15 * Math.max(loadNames.length, 1) : 28;
  const day = hasFleet ? laneHeight(route) + row * route.trips.length - 20 : 0;
  const room = Math.min(420, 760 - day - row * route.stops.length);
  if (!depots[0].place || room < 140) return [];
  const chart = svg("svg");
  const [width, height] = clear(chart, PAGE_WIDTH, room);
  const ends = [route.trips[0].origin, route.trips.at(-1).destination];
  const own = depots.filter((depot) => ends.includes(depot));
  const project = projection([...own, ...route.stops.map((stop) => stop.order)], width, height);
  chart.append(...depotLabels(own, project, width), mapRoute(route, project, true));
  chart.append(...mapFurniture(own, project, width, height));
  return chart;
}
