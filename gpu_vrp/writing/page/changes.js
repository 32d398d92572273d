// A day that was re-planned under way: whom to ring, and what changes for each driver.

function drawChanges({ briefings, calls = [], broken }) {
  const list = (lines) => html("ul", {}, lines.map((line) => html("li", {}, line)));
  const ring = [html("h3", {}, `Ring ${counted(calls.length, "customer")}`), list(calls)];
  const limits = html("p", {}, `This is the least bad plan. It breaks ${counted(broken, "limit")}.`);
  const drivers = (briefings ?? []).map(([driver, lines]) =>
    html("div", {}, html("h3", {}, driver), list(lines))
  );
  byId("changes-card").hidden = !briefings;
  byId("changes-title").textContent = `Changes from ${moment(report.now)} on`;
  byId("changes").replaceChildren(
    calls.length || broken ? html("div", { class: "calls" }, broken ? limits : [], calls.length ? ring : []) : "",
    ...(drivers.length ? drivers : [html("p", { class: "hint" }, "Nothing changes for any driver.")]),
  );
}

// Over the part of a timeline that is past.
function pastShade(x, top, bottom) {
  const from = x(x.low), to = x(Math.min(Math.max(report.now, x.low), x.high));
  return svg("rect", { class: "past", x: from, y: top, width: to - from, height: bottom - top });
}
