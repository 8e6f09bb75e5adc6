// The panel beside the map: the routes, what a search finds, or the chosen route's run sheet.

function routeTable(routes, viewer) {
  const dated = viewer.plan.days.at(-1) > 1;
  const head = html("tr", {}, html("th", {}, "Route"), ["Jobs", "km", "Time"].map((name) => html("th", { class: "figure" }, name)));
  const rows = routes.map((route) => {
    const hours = `${clock(route.duties[0].start)}–${clock(route.duties.at(-1).end)}`;
    const detail = [dated && daysOf(route), route.drivers.join(" and "), hours, route.resumed && "under way"].filter(Boolean).join(" · ");
    const row = html(
      "tr",
      { class: "route", ...pressable(() => viewer.choose(route)) },
      html("td", { class: "what" }, swatch(route.colour), html("strong", {}, route.vehicle), html("small", {}, detail)),
      [count(route.stops.length), count(route.km, 1), duration(route.seconds)].map((text) => html("td", { class: "figure" }, text)),
    );
    viewer.adornRoute(row, route);
    return row;
  });
  return html("table", {}, html("thead", {}, head), html("tbody", {}, rows));
}

function searchResults(query, viewer) {
  const matches = (...texts) => texts.some((text) => text != null && String(text).toLowerCase().includes(query));
  const { routes, unplanned } = viewer.plan;
  const found = [];
  for (const route of routes.filter((route) => matches(route.vehicle, ...route.drivers))) {
    const detail = `${daysOf(route)} · ${route.drivers.join(" and ")}`;
    found.push({ colour: route.colour, name: route.vehicle, detail, open: () => viewer.choose(route) });
  }
  for (const route of routes) {
    for (const step of route.stops.filter((step) => matches(step.job, step.action.CustomerIdString, viewer.jobs.get(step.job)?.Address))) {
      const detail = `${route.vehicle} · day ${step.action.Day} · ${span(step)}`;
      found.push({ colour: route.colour, name: step.job, detail, open: () => viewer.choose(route, step) });
    }
  }
  for (const job of unplanned.filter((job) => matches(job.id))) {
    found.push({ colour: "#d92d20", name: job.id, detail: `Unplanned. ${job.Message ?? ""}`, open: () => viewer.locate(job) });
  }
  if (!found.length) return html("p", { class: "empty" }, "Nothing in this plan matches.");
  const entry = ({ colour, name, detail, open }) =>
    html("li", { class: "what", ...pressable(open) }, swatch(colour), html("strong", {}, name), html("small", {}, detail));
  return shortList(found, entry, 50);
}

function drawPanel(viewer) {
  const { route } = viewer;
  const query = byId("search").value.trim().toLowerCase();
  const routes = viewer.shownRoutes();
  const panel = byId("panel");
  byId("list-tools").hidden = Boolean(route);
  byId("sheet-tools").hidden = !route;
  if (route) fill(panel, runSheet(route, viewer, true));
  else if (query) fill(panel, searchResults(query, viewer));
  else fill(panel, routes.length ? routeTable(routes, viewer) : html("p", { class: "empty" }, "This plan has no routes."), viewer.belowRoutes());
  reveal(panel.querySelector("[aria-current]"), panel);
}
