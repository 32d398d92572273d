// Which plan is shown and which route is in focus, and the controls that change them.

const MOST_CHARTED = 5000; // stops, in the timeline and the chart of freshness

let shown, routes, focused, charted;

function showPlan(index) {
  shown = index;
  routes = routesOf(plans[shown]);
  focused = undefined;
  byId("cheaper").disabled = shown === 0;
  byId("fresher").disabled = shown === plans.length - 1;
  for (const button of byId("landmarks").children) {
    button.setAttribute("aria-pressed", report.landmarks[button.value] === shown);
  }
  byId("route").replaceChildren(
    ...routes.map(({ number, name }) => html("option", { value: number }, name)),
  );
  drawSummary(shown, showPlan);
  if (isUnderWay) drawChanges(plans[shown]);
  if (hasFleet) drawFleet(plans[shown], routes);
  drawCharts();
}

function drawCharts() {
  drawFront(shown, showPlan);
  drawDays();
  focusRoute(focused);
}

// Of a large plan, only some routes from the focused one on.
function drawDays() {
  let room = MOST_CHARTED;
  const first = nodes.length - depots.length > room && focused ? focused.number - 1 : 0;
  charted = routes.slice(first).filter(({ stops }, i) => (room -= stops.length) >= 0 || !i);
  byId("part").hidden = charted.length === routes.length;
  byId("part").textContent = `${plain(charted.length)} of ${counted(routes.length, "route")}. ` +
    "Pick another on the map or in the route sheet.";
  drawTimeline(charted);
  drawFreshness(charted);
}

function focusRoute(route) {
  focused = route;
  if (focused && !charted.includes(focused)) drawDays();
  drawMap(routes, focused, leftOut(plans[shown]));
  for (const group of document.querySelectorAll("main .route")) {
    const chosen = routeAt(group) === focused;
    group.classList.toggle("focused", chosen);
    group.classList.toggle("faded", Boolean(focused) && !chosen && !group.closest("#timeline"));
  }
  const listed = focused ?? routes[0];
  byId("all-routes").hidden = !focused;
  byId("route").hidden = !listed;
  byId("route").value = listed?.number;
  const none = plans[shown].routes ? "No vehicle leaves." : planNote(shown);
  byId("sheets").replaceChildren(listed ? routeSheet(listed, shown, routes) : none);
}

const routeAt = (element) => routes[element.closest(".route")?.dataset.route - 1];

function onClick({ target }) {
  const route = routeAt(target);
  if (!route) return;
  focusRoute(route === focused ? undefined : route);
  const lane = byId("timeline").querySelector(".focused");
  if (lane && !lane.contains(target)) byId("lanes").scrollTop = lane.getBBox().y;
}

function onPointerMove(event) {
  const route = routeAt(event.target), stop = route?.stops[event.target.dataset.stop];
  if (stop) showTip(event, describeStop(route, stop));
  else if (route) showTip(event, `${route.name}\n${describeRoute(route)}`);
  else showTip(event, event.target.dataset?.tip ?? "");
}

function facts() {
  const { backend, seed, generations, ending } = report.run;
  const early = ["generations", "time limit", null].includes(ending) ? "" : ` · ${ending}`;
  const found = `${counted(plans.length, "plan")} after ${counted(generations, "generation")}`;
  return `${counted(nodes.length - depots.length, "order")} · ${found} (${backend}, seed ${seed})${early}`;
}

byId("facts").textContent = facts();
drawNotes();
document.body.classList.toggle("fleet", hasFleet);
document.body.classList.toggle("optional", hasOptional);
for (const [name, index] of Object.entries(report.landmarks)) {
  const button = html("button", { value: name }, name[0].toUpperCase() + name.slice(1));
  button.onclick = () => showPlan(index);
  byId("landmarks").append(button);
}
byId("cheaper").onclick = () => showPlan(shown - 1);
byId("fresher").onclick = () => showPlan(shown + 1);
byId("route").onchange = ({ target }) => focusRoute(routes[target.value - 1]);
byId("all-routes").onclick = () => focusRoute(undefined);
byId("print").onclick = () => print();
addEventListener("click", onClick);
addEventListener("pointermove", onPointerMove);
addEventListener("scroll", () => (byId("tip").hidden = true), true);
addEventListener("resize", () => matchMedia("screen").matches && drawCharts());
addEventListener("beforeprint", () => {
  focusRoute(undefined);
  byId("pages").replaceChildren(...routes.map((route) => routeSheet(route, shown, routes)));
});
showPlan(report.shown);
