// What a plan makes of the fleet: the work of each vehicle type, and the orders left out.

const textCell = (tag, ...children) => html(tag, { class: "text" }, ...children);

function tableOf(titles, rows) {
  const line = (tag, [first, ...rest]) =>
    html("tr", {}, textCell(tag, first), rest.map((cell) => html(tag, {}, cell)));
  return html(
    "table",
    {},
    html("thead", {}, line("th", titles)),
    html("tbody", {}, rows.map((cells) => line("td", cells))),
  );
}

// Such as "3 × chilled, 1 × van".
function mixOf(plan) {
  const used = (type) => (plan.routes ?? []).filter(([kind]) => types[kind] === type).length;
  return types.filter(used).map((type) => `${used(type)} × ${type.name}`).join(", ");
}

const describeType = (type) =>
  [
    ...Object.entries(type.capacity).filter(([, most]) => most !== null).map(([load, most]) =>
      load === "demand" ? `capacity ${plain(most)}` : `${plain(most)} ${load}`
    ),
    type.decay_factor === 1 ? "" : `decay × ${plain(type.decay_factor)}`,
    depots.length > 1 ? `from ${depotName(depots.find(({ id }) => id === type.depot))}` : "",
    type.skills.length > 5 ? counted(type.skills.length, "skill") : type.skills.join(", "),
  ].filter(Boolean).join(" · ");

function typeRow(type, routes) {
  const own = routes.filter((route) => route.type === type);
  const stops = own.flatMap((route) => route.stops);
  const weight = nodes.some((node) => node.demand) ? (stop) => stop.order.demand : () => 1;
  const goods = sum(stops.map(weight));
  return [
    [type.name, html("small", {}, describeType(type))],
    plain(own.length) + (type.count === null ? "" : ` of ${plain(type.count)}`),
    plain(sum(own.map((route) => route.trips.length))),
    plain(stops.length),
    length(sum(own.map((route) => route.distance))),
    longSpan(sum(own.map((route) => route.home - route.departure))),
    goods ? percent(sum(stops.map((stop) => weight(stop) * stop.freshness)) / goods) : "",
  ];
}

function drawFleet(plan, routes) {
  const titles = ["Type", "Used", "Trips", "Stops", "Distance", "Time", "Freshness"];
  byId("types").replaceChildren(tableOf(titles, types.map((type) => typeRow(type, routes))));
  const rows = leftOut(plan).map((order) => [
    nameOf(order),
    windowOf(order),
    plain(order.demand),
    order.skipCost === null ? "" : money(order.skipCost),
  ]);
  byId("left-out").replaceChildren(
    rows.length
      ? tableOf(["Order", "Window", "Demand", "Price"], rows)
      : html("p", { class: "hint" }, "This plan serves every order."),
  );
}
