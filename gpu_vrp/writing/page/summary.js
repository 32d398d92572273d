// The shown plan in figures, and what more freshness would cost.

const TERMS = {
  fixed: "Vehicles",
  transport: types.some((type) => type.duration_cost) ? "Driving and wages" : "Driving",
  damage: "Lost value of the goods",
  penalty: "Waiting and lateness",
  ...(hasOptional && { skipped: "Orders left out" }),
};

function drawSummary(shown, routes) {
  const plan = plans[shown];
  const figures = {
    Cost: money(plan.cost),
    Freshness: percent(plan.freshness),
    [hasFleet ? "Vehicles" : "Routes"]: plain(routes.length),
    ...(hasFleet && { Trips: plain(sum(routes.map((route) => route.trips.length))) }),
    Distance: length(sum(routes.map((route) => route.distance))),
  };
  byId("plan-title").textContent = `Plan ${shown + 1} of ${plans.length}`;
  byId("figures").replaceChildren(
    ...Object.entries(figures).map(([name, value]) =>
      html("div", {}, html("dt", {}, name), html("dd", {}, value))
    ),
  );
  drawBreakdown(plan);
  byId("next").replaceChildren(
    html("h3", {}, "What more freshness costs"),
    ...nextSteps(shown).map((sentence) => html("p", {}, sentence)),
  );
}

function drawBreakdown(plan) {
  const cost = plan.cost, skipped = sum(leftOut(plan).map((order) => order.skipCost));
  const penalty = Math.max(plan.breakdown.penalty - skipped, 0);
  const breakdown = { ...plan.breakdown, penalty, skipped };
  const terms = Object.keys(TERMS), share = (term) => (cost ? (100 * breakdown[term]) / cost : 0);
  byId("cost-bar").replaceChildren(
    ...terms.filter(share).map((term) =>
      html("div", { class: term, style: `flex: ${share(term)}` })
    ),
  );
  byId("breakdown").replaceChildren(
    ...terms.map((term) =>
      html(
        "tr",
        {},
        html("td", { class: `text swatch ${term}` }, TERMS[term]),
        html("td", {}, money(breakdown[term])),
        html("td", {}, `${tenths(share(term))}%`),
      )
    ),
  );
}

// The next plan of the front, and the first that gains a whole percentage point, or else the last.
function nextSteps(shown) {
  const plan = plans[shown], last = plans.length - 1;
  if (shown === last) return ["No plan that was found is fresher."];
  const pointAhead = plans.findIndex((other) => other.freshness >= plan.freshness + 0.01);
  const steps = new Map([
    pointAhead < 0
      ? [last, "The freshest plan"]
      : [pointAhead, `A full point (plan ${pointAhead + 1})`],
    [shown + 1, "The next plan"],
  ]);
  return [...steps].reverse().map(([index, name]) => {
    const points = 100 * (plans[index].freshness - plan.freshness);
    const gain = points < 0.01 ? Number(points.toPrecision(1)) : money(points);
    return `${name}: +${gain} points for ${money(plans[index].cost - plan.cost)} more.`;
  });
}
