// The front: a point for each plan. The pointer picks the nearest, so that none is too small to hit.

function drawFront(shown, choose) {
  const chart = byId("front");
  const [width, height] = clear(chart);
  const [stalest, freshest] = padded(extent(plans.map((plan) => plan.freshness)), 0.1, 0.01);
  const margin = report.leastCosts.length ? 0.1 : 0.04;
  const x = scale(padded(extent(plans.map((plan) => plan.cost)), margin, 1), [52, width - 12]);
  const y = scale([stalest, Math.min(freshest, 1)], [height - 38, 14]);
  const points = plans.map((plan) => [x(plan.cost), y(plan.freshness)]);
  const [cx, cy] = points[shown];
  const hovered = svg("circle", { class: "hovered", r: 0 });
  const r = plans.length > 80 ? 2.4 : 3.5;

  chart.append(
    impossible(x, y),
    freshnessAxes(x, y, ticks(x, 70), plain, "Cost"),
    svg("path", {
      class: "steps",
      d: `M${points[0]}` + points.map(([x, y]) => `H${x}V${y}`).join(""),
    }),
    svg("path", { class: "guide", d: `M${x.from},${cy}H${cx}V${y.from}` }),
    svg("g", {}, points.map(([cx, cy]) => svg("circle", { class: "plan", cx, cy, r }))),
    svg("circle", { class: "chosen", cx, cy, r: 7.5 }),
    planLabel(shown, points[shown], width),
    hovered,
  );
  fill(chart, { "aria-valuemax": plans.length, "aria-valuenow": shown + 1 });

  function nearest(event) {
    const box = chart.getBoundingClientRect();
    const gaps = points.map(([x, y]) =>
      Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY)
    );
    return gaps.indexOf(extent(gaps)[0]);
  }
  chart.onclick = (event) => choose(nearest(event));
  chart.onpointerleave = () => hovered.setAttribute("r", 0);
  chart.onpointermove = (event) => {
    const index = nearest(event), { cost, freshness } = plans[index];
    fill(hovered, { cx: points[index][0], cy: points[index][1], r: 7 });
    const mix = mixOf(plans[index]);
    showTip(event, `Plan ${index + 1}\n${money(cost)} at ${percent(freshness)}\n${mix}`.trim());
    event.stopPropagation();
  };
  chart.onkeydown = (event) => {
    const index =
      { ArrowLeft: shown - 1, ArrowRight: shown + 1, Home: 0, End: plans.length - 1 }[event.key];
    if (!plans[index]) return;
    event.preventDefault();
    choose(index);
  };
}

// All that lies left of a bound's line. An inner chart cuts off what reaches beyond the axes.
function impossible(x, y) {
  const [width, height] = [x.to - x.from, y.from - y.to];
  const frame = { x: x.from, y: y.to, width, height, viewBox: [x.from, y.to, width, height] };
  const regions = report.leastCosts.map(([stale, fresh]) => {
    const line = [y.low, y.high].map((level) => [x(stale + level * (fresh - stale)), y(level)]);
    const left = Math.min(x.from, line[0][0]);
    return svg("path", { d: polyline([[left, y.from], ...line, [left, y.to]]) });
  });
  return svg("g", { class: "impossible" }, svg("svg", frame, regions));
}

// Below the front, where no point lies.
function planLabel(index, [x, y], width) {
  const side = x > width - 80 ? -1 : 1;
  const anchor = side > 0 ? "start" : "end";
  return svg(
    "text",
    { class: "label", x: x + 9 * side, y: y + 19, "text-anchor": anchor },
    `Plan ${index + 1}`,
  );
}
