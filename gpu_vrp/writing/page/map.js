// The routes from above, along the roads or as straight lines. The way home is dashed.

const MOST_NAMED = 20; // more routes' numbers would hide the map
const MOST_DOTS = 5000; // more stops would slow it down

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
  for (const trip of route.trips) {
    const ends = [project(trip.origin), ...trip.stops.map((stop) => points[stop.index])];
    if (trip.destination) ends.push(project(trip.destination));
    const legs = bendsOf(route, trip).map((bends, i) => [...bends.map(project), ends[i + 1]]);
    const line = (from, to) => [ends[from], ...legs.slice(from, to).flat()];
    const first = crowded && !numbered ? 1 : 0; // the ways out would hide all else
    if (first) dashed.push(line(0, 1));
    if (trip.destination) dashed.push(line(trip.stops.length));
    solid.push(line(first, trip.stops.length));
  }
  const dotted = numbered || nodes.length <= MOST_DOTS ? route.stops : [];
  return routeGroup(
    route,
    svg("path", { class: "line homeward", d: dashed.map(polyline).join("") }),
    svg("path", { class: "line", d: solid.map(polyline).join("") }),
    dotted.flatMap((stop, i) => [
      stopDot(stop, points[i], r),
      ...(numbered
        ? [svg("text", { class: "number", x: points[i][0], y: points[i][1] + 3.5 }, stop.label)]
        : []),
    ]),
  );
}

// The route's name or number, beside one of its farthest stops.
function routeName(route, project, label) {
  const [depotX, depotY] = project(route.trips[0].origin);
  const reach = ([x, y]) => Math.hypot(x - depotX, y - depotY);
  const stops = route.stops.map(({ order }) => project(order)).sort((a, b) => reach(b) - reach(a));
  return label("name", hasFleet ? route.name : route.vehicle, stops.slice(0, 12));
}

function depotMarker(depot, project) {
  const [x, y] = project(depot);
  const square = { x: x - 7, y: y - 7, width: 14, height: 14, rx: 2 };
  return svg("rect", { class: "depot", "data-tip": depotName(depot), ...square });
}

function depotLabels(shownDepots, project, label) {
  if (depots.length === 1 || depots.length > MOST_NAMED) return [];
  return shownDepots.map((depot) =>
    label("label depot-name", depotName(depot), [project(depot)], 9)
  );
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
  const ways = routes.map(wayOf), crowded = routes.length > MOST_NAMED;
  const project = projection(nodes.concat(ways.flat()), width, height);
  const label = labeller(crowded ? [] : ways, project, width, height);
  const labels = depotLabels(depots, project, label);
  const groups = routes.map((route) => mapRoute(route, project, route === focused, crowded));
  if (!focused && !crowded) {
    routes.forEach((route, i) => groups[i].append(routeName(route, project, label)));
  }
  const layer = svg("g", {}, groups);
  if (focused) layer.append(groups[focused.number - 1]); // on top of the others
  const rings = svg("g", {}, skipped.map((order) => leftOutMarker(order, project)));
  chart.append(rings, ...(focused ? [...labels, layer] : [layer, ...labels])); // numbers on top
  chart.append(...mapFurniture(depots, project, width, height));
}

// One route alone, for its printed page, in the room that its table and its day leave.
function routeMap(route) {
  const row = hasFleet ? 22 + 15 * Math.max(loadNames.length, 1) : 28;
  const day = hasFleet ? laneHeight(route) + row * route.trips.length - 20 : 0;
  const details = DETAILS_HEIGHT * sum(route.stops.map(({ order }) => detailLines(order)));
  const room = Math.min(420, 760 - day - details - row * route.stops.length);
  if (!depots[0].place || room < 140) return [];
  const chart = svg("svg");
  const [width, height] = clear(chart, PAGE_WIDTH, room);
  const ends = [route.trips[0].origin, route.trips.at(-1).destination];
  const own = depots.filter((depot) => ends.includes(depot));
  const project = projection(wayOf(route), width, height);
  const label = labeller([wayOf(route)], project, width, height);
  chart.append(...depotLabels(own, project, label), mapRoute(route, project, true));
  chart.append(...mapFurniture(own, project, width, height));
  return chart;
}
