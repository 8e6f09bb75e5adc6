// Run sheets: one route as its driver needs it, on screen and on paper.
// A `context` has the plan and what readDetails gives. It is the viewer, except on a driver's page.

const asText = (value) => (Array.isArray(value) ? value.map(asText).join(", ") : value instanceof Object ? JSON.stringify(value) : String(value));
const amounts = (quantities) => quantities.map((amount) => amount.toLocaleString("en-GB", { maximumFractionDigits: 3 })).join(" / ");
const isNear = (a, b) => a && Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < 1e-5;
const position = (at) => at.map((degrees) => degrees.toFixed(5)).join(", ");

/** A job's address, phone and notes, and whatever else the request asked to have echoed on it. */
function contactOf(step, context) {
  const { Address, Phone, Notes } = context.jobs.get(step.job) ?? depotOf(step, context) ?? {};
  const echoed = step.job === null ? [] : Object.entries(step.action).filter(([key]) => !ACTION_KEYS.includes(key));
  const entries = [...Object.entries({ Address, Phone, Notes }), ...echoed].filter(([, value]) => value != null && asText(value) !== "");
  return new Map(entries.map(([key, value]) => [key, asText(value)]));
}

function depotOf({ action, at, job }, { depots }) {
  if (job !== null || !at) return null;
  if (action.Depot != null) return depots.find((depot) => depot.IdString === action.Depot);
  return depots.find(({ LatLon }) => isNear(LatLon, at));
}

/** As `describe`, with the place where the shift starts or ends. */
function headline(step, route, context) {
  if (!["SHIFTSTART", "SHIFTEND"].includes(step.type) || !step.at) return describe(step);
  const loading = route.steps.find((other) => other.action.Depot != null && isNear(other.at, step.at));
  const job = () => [...context.jobs.values()].find(({ LatLon }) => isNear(LatLon, step.at))?.IdString;
  return `${step.name} at ${depotOf(step, context)?.IdString ?? loading?.action.Depot ?? job() ?? position(step.at)}`;
}

function compartmentsOf(shares) {
  const parts = Object.entries(shares ?? {});
  if (parts.length < 2) return parts.length > 0 && `compartment ${parts[0][0]}`;
  return `compartments ${parts.map(([number, percent]) => `${number} (${count(percent)}%)`).join(" and ")}`;
}

/** "300 kg" for a quantity called "Weight (kg)", and "Pallets 3" for one that names no unit. */
function measure(amount, name) {
  const unit = /\((.+)\)$/.exec(name)?.[1];
  return unit ? `${amounts([amount])} ${unit}` : `${name || "quantity"} ${amounts([amount])}`;
}

/** The goods of one job. A part of a split job has quantities of its own. */
function goodsOf(id, given, shares, context) {
  const job = context.jobs.get(id);
  const quantities = Array.isArray(given) ? given : job?.Quantities;
  const isPart = quantities && job && quantities[0] < job.Quantities[0] - 1e-6;
  const named = () => quantities.flatMap((amount, index) => (amount ? measure(amount, context.quantityNames[index]) : [])).join(", ");
  const load = quantities?.some(Boolean) && (context.quantityNames.some(Boolean) ? named() : `quantity ${amounts(quantities)}`);
  return [
    load && `${load}${isPart ? `, part of ${amounts(job.Quantities)}` : ""}`,
    job?.Type,
    compartmentsOf(shares),
  ].filter(Boolean);
}

function windowOf(step, context) {
  const windows = context.jobs.get(step.job)?.Windows ?? [];
  const open = windows.find(([from, to]) => from - 60 < step.end && step.start <= to) ?? windows.findLast(([from]) => from <= step.start);
  return open && open[1] - open[0] < DAY - 60 && `window ${clock(open[0])}–${clock(open[1])}`;
}

function jobFacts(step, context) {
  const { CustomerIdString, Quantities, InCompartments = {} } = step.action;
  const goods = goodsOf(step.job, Quantities, Object.values(InCompartments)[0], context);
  return [CustomerIdString, windowOf(step, context), ...goods].filter(Boolean);
}

/** What is loaded and unloaded at a depot, job by job. */
function loadingLists(step, context) {
  return ["Unload", "Load"].filter((key) => step.action[key]?.length).map((key) => {
    const shares = new Map(Object.entries(step.action.InCompartments ?? {}));
    const lines = step.action[key].map((id) => html("li", {}, [id, ...goodsOf(id, step.action.Parts?.[id], shares.get(id), context)].join(" · ")));
    return html("details", {}, html("summary", {}, `${key} ${plural(lines.length, "job")}`), html("ul", {}, lines));
  });
}

/** Lateness, broken rules, and when a night ends. */
function remarks(step, context) {
  const late = step.action.LateSecond;
  return [
    step.kind === "overnight" && html("small", {}, `until ${clock(step.end)} on ${dayName(dayOf(step.end), context.firstDate).replace("Day", "day")}`),
    late > 0 && html("small", { class: "warn" }, `${duration(Math.max(late, 60))} late`),
    (context.plan.faults.get(step.job) ?? []).map((fault) => html("small", { class: "bad" }, fault.Message)),
  ];
}

/** The route's steps but for driving, each with the distance driven to it, and the day that it opens, if it does. */
function stopsOf(route) {
  let km = null;
  return route.duties.flatMap((duty, index) => {
    const rows = duty.steps.slice(index ? 1 : 0).flatMap((step) => {
      if (step.kind === "drive") km += step.action.DistanceKm ?? 0;
      if (step.kind === "drive") return [];
      // The distance belongs to the stop, not to a break or a wait on the way to it.
      const driven = step.kind === "break" || step.kind === "wait" ? null : km;
      if (driven !== null) km = null;
      return [{ step, driven }];
    });
    if (route.duties.length > 1 && rows.length) rows[0].day = duty.day;
    return rows;
  });
}

const isPlace = (step) => step.at && !["BRIEF", "DEBRIEF", "WAIT", "BREAK"].includes(step.type);

function sheetRow({ step, driven, day }, route, viewer, onScreen) {
  const contact = isPlace(step) ? [...contactOf(step, viewer)].map(([key, value]) => `${key}: ${value}`) : [];
  const facts = [...(step.job === null ? [] : jobFacts(step, viewer)), ...contact];
  const attributes = step.job === null ? { class: "aside" } : pressable((event) => viewer.press(route, step, event));
  const row = html(
    "tr",
    { ...attributes, "aria-current": onScreen && step === viewer.step },
    html("td", {}, step.number && html("b", { class: "number" }, step.number)),
    html("td", { class: "time" }, step.kind === "overnight" ? clock(step.start) : span(step)),
    html(
      "td",
      { class: "what" },
      html("span", {}, headline(step, route, viewer)),
      facts.length > 0 && html("small", { class: "facts" }, facts.join(" · ")),
      loadingLists(step, viewer),
      remarks(step, viewer),
    ),
    html("td", { class: "paper time" }, isPlace(step) && position(step.at)),
    html("td", { class: "figure" }, driven !== null && count(driven, 1)),
    html("td", { class: "paper" }, step.job !== null && html("i", { class: "tick" })),
  );
  if (onScreen && step.job !== null) viewer.adornJob(row, step.job);
  return [day && html("tr", { class: "day" }, html("td", { colspan: 6 }, dayName(day, viewer.firstDate))), row];
}

function sheetHead(route, context) {
  const [first, last] = [route.duties[0].day, route.duties.at(-1).day];
  const facts = [
    route.drivers.join(" and "),
    [...new Set([first, last])].map((day) => dayName(day, context.firstDate)).join(" to "),
    plural(route.stops.length, "job"),
    `${count(route.km, 1)} km`,
    duration(route.seconds).replaceAll(" ", "\u00a0"),
  ];
  const extras = [route.entry.Vehicle, route.entry.Drivers].flat().filter((extra) => extra instanceof Object);
  const echoes = extras.flatMap(Object.entries).map(([key, value]) => `${key}: ${asText(value)}`);
  const faults = context.plan.violations.filter((fault) => fault.JobId == null && routeOf(context.plan, fault) === route);
  return [
    html("h3", {}, swatch(route.colour), route.vehicle),
    html("p", {}, facts.filter(Boolean).join(" · ")),
    echoes.length > 0 && html("p", {}, echoes.join(" · ")),
    faults.map((fault) => html("p", { class: "bad" }, fault.Message)),
  ];
}

function runSheet(route, viewer, onScreen) {
  const columns = [["#"], ["Time"], [["Stop", html("span", { class: "running-head" }, ` · ${route.vehicle}`)]], ["Position", "paper"], ["km", "figure"], ["Done", "paper"]];
  return html(
    "article",
    { class: "sheet", style: `--route:${route.colour}` },
    sheetHead(route, viewer),
    onScreen && viewer.routeTools(route),
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, columns.map(([name, style]) => html("th", { class: style }, name)))),
      html("tbody", {}, stopsOf(route).map((stop) => sheetRow(stop, route, viewer, onScreen))),
    ),
  );
}

/** Sheets are laid out only for printing: thousands of rows would slow the screen. */
function layOutSheets(routes, viewer) {
  fill(byId("paper"), routes.map((route) => runSheet(route, viewer, false)));
  for (const details of byId("paper").querySelectorAll("details")) details.open = true;
}
