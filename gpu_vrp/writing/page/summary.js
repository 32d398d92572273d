// The shown plan in figures, and what more freshness would cost.

const TERMS = {
  fixed: "Vehicles",
  transport: types.some((type) => type.duration_cost) ? "Driving and wages" : "Driving",
  damage: "Lost value of the goods",
  penalty: "Waiting and lateness",
  ...(hasOptional && { skipped: "Orders left out" }),
  ...(plans.some((plan) => plan.changeCost) && { moved: "Orders moved" }),
};

function drawSummary(shown, choose) {
  const plan = plans[shown];
  const figures = {
    Cost: money(plan.cost),
    Freshness: percent(plan.freshness),
    [hasFleet ? "Vehicles" : "Routes"]: plain(plan.vehicles),
    ...(hasFleet && { Trips: plain(plan.trips) }),
    Distance: length(plan.distance),
  };
  byId("plan-title").textContent = `Plan ${shown + 1} of ${plans.length}`;
  byId("plan-note").textContent = planNote(shown);
  byId("figures").replaceChildren(
    ...Object.entries(figures).map(([name, value]) =>
      html("div", {}, html("dt", {}, name), html("dd", {}, value))
    ),
  );
  drawBreakdown(plan);
  byId("next").replaceChildren(
    html("h3", {}, "What more freshness costs"),
    ...nextSteps(plan, choose),
  );
}

function drawBreakdown(plan) {
  const cost = plan.cost, skipped = sum(leftOut(plan).map((order) => order.skipCost));
  const penalty = Math.max(plan.breakdown.penalty - skipped - plan.changeCost, 0);
  const breakdown = { ...plan.breakdown, penalty, skipped, moved: plan.changeCost };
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

function planNote(shown) {
  if (!plans[shown].routes) {
    return "To stay small, this report leaves out this plan's routes. " +
      `To see them: gpu-vrp export result.json --plan ${shown + 1} --out plan.html`;
  }
  return shown === report.landmarks.recommended ? `Recommended. ${report.rule}` : "";
}

function nextSteps({ steps }, choose) {
  if (!steps.length) return [html("p", {}, "No plan that was found is fresher.")];
  return steps.map(([step, index, difference]) => {
    const link = html("button", { class: "link" }, `plan ${index + 1}`);
    link.onclick = () => choose(index);
    return html("p", {}, `${step} (`, link, `): ${difference}.`);
  });
}

// What the reader doubted or left out, and what is proven.
function drawNotes() {
  const { doubts, skippedRows, verdict, leastCosts } = report;
  const lacking = `These plans lack ${counted(skippedRows.length, "row")} of the sheet:`;
  const rows = html("ul", {}, skippedRows.map((row) => html("li", {}, row)));
  byId("warnings").hidden = !doubts.length && !skippedRows.length;
  fill(byId("warnings"), {}, [
    doubts.map((doubt) => html("p", {}, doubt)),
    skippedRows.length ? [html("p", {}, lacking), rows] : [],
  ]);
  const shaded = html("b", { class: "swatch impossible" }, "No plan can lie in the shade. ");
  byId("verdict").hidden = !verdict.length;
  byId("verdict").append(leastCosts.length ? shaded : "", verdict.join(" "));
}
