// The driver's page. It holds one route, and calls nothing.

const { share } = JSON.parse(byId("data").textContent);
const store = `milkrun.ticks.${location.pathname}`;
const ticks = new Set(recall(store, []));

function tickBox(id) {
  const change = ({ target }) => {
    ticks[target.checked ? "add" : "delete"](id);
    remember(store, [...ticks]);
  };
  return html("label", { class: "button" }, html("input", { type: "checkbox", checked: ticks.has(id), change }), "Done");
}

function ways(step, phone) {
  // Only digits go into the link, whatever else the planner typed.
  const number = /\+?\d[\d\s().-]{3,}\d/.exec(phone?.replace("(0)", "") ?? "")?.[0].replace(/[^+\d]/g, "");
  const directions = `https://www.google.com/maps/dir/?api=1&destination=${step.at.join(",")}`;
  return [
    step.type !== "SHIFTSTART" && html("a", { class: "button primary", href: directions, rel: "noreferrer", target: "_blank" }, "Navigate"),
    number && html("a", { class: "button", href: `tel:${number}` }, "Call"),
  ];
}

function card({ step, driven, day }, route, context) {
  const contact = isPlace(step) ? contactOf(step, context) : new Map();
  const line = ([key, value]) => html("p", { class: key === "Notes" && "note" }, ["Address", "Phone", "Notes"].includes(key) ? value : `${key}: ${value}`);
  const isJob = step.job !== null;
  // A courier's two halves, and the parts of a split job, are ticked apart.
  const visit = isJob && `${step.job} ${route.stops.filter((other) => other.job === step.job).indexOf(step)}`;
  return [
    day && html("h2", {}, dayName(day, context.firstDate)),
    html(
      "li",
      { class: isJob || step.type === "LOAD_UNLOAD" ? "card what" : "aside what" },
      html(
        "header",
        {},
        isJob && html("b", { class: "number" }, step.number),
        html("strong", {}, headline(step, route, context)),
        html("span", { class: "time" }, step.kind === "overnight" ? clock(step.start) : span(step)),
      ),
      [...contact].map(line),
      isJob && html("p", { class: "facts" }, jobFacts(step, context).join(" · ")),
      loadingLists(step, context),
      remarks(step, context),
      isPlace(step) && (isJob || driven > 0) && html("div", { class: "ways" }, ways(step, contact.get("Phone")), isJob && tickBox(visit)),
    ),
  ];
}

function drawRoute() {
  const context = { plan: readPlan(share.Plan), ...readDetails(share.Details) };
  const routes = context.plan.routes.map((route) =>
    html("article", { class: "sheet", style: `--route:${route.colour}` }, sheetHead(route, context), html("ol", {}, stopsOf(route).map((stop) => card(stop, route, context)))),
  );
  fill(byId("route"), routes.length ? routes : html("p", { class: "card empty" }, "This vehicle has no route in the latest plan. Ask your planner before you go on."));
  for (const details of document.querySelectorAll("details")) details.open = true;
  byId("subtitle").textContent = `Sent ${moment(share.SentUnix)}. Reload for changes.`;
}

if (share) drawRoute();
else fill(byId("route"), html("p", { class: "card empty" }, "This link has expired or was withdrawn. Ask your planner for a new one."));
