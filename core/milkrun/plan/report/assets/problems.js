// What a planner has to deal with: unplanned jobs, broken rules, idle shifts and warnings.

const REASONS = new Map(Object.entries({
  CAPACITY: "Fits no vehicle",
  TIME_WINDOW: "Cannot be reached in its time window",
  CHARACTERISTICS: "No suitable vehicle, driver or depot",
  DRIVER_HOURS: "Beyond the drivers' hours",
  RANGE: "Out of range",
  UNREACHABLE: "No route to it",
  NO_DEPOT: "No depot can handle it",
  STOCK: "Not enough stock or storage",
  NO_SHIFT: "No shift on its days",
  JOB_CONSTRAINT: "Held back by a linked job",
  COMPROMISED: "Its vehicle is off the road",
  TIME_ON_BOARD: "Would be on board for too long",
  FLEET_FULL: "The fleet is full",
  OUTSOURCED: "Cheaper to outsource",
  TAKEN_OFF: "Taken off by the planner",
  NEW: "Added since it was planned",
}));

function drawCard(name, items, content) {
  byId(`${name}-card`).hidden = !items.length;
  byId(`${name}-count`).textContent = count(items.length);
  fill(byId(name), content);
}

function drawProblems(viewer) {
  const { unplanned, violations, idle, costs } = viewer.plan;
  const entry = (name, detail, open) =>
    html("li", { class: "what", ...(open && pressable(open)) }, name && html("strong", {}, name), html("small", {}, detail));

  const job = (job) => entry(job.id, job.Message, viewer.jobs.get(job.id) && (() => viewer.locate(job)));
  const groups = [...groupBy(unplanned, (job) => job.Code)].sort(([, a], [, b]) => b.length - a.length);
  const reason = ([code, jobs]) => [
    html("h3", {}, `${REASONS.get(code) ?? code ?? "No reason given"} (${count(jobs.length)})`),
    shortList(jobs, job, 5),
  ];
  drawCard("unplanned", unplanned, groups.map(reason));

  const violation = (fault) => {
    const route = routeOf(viewer.plan, fault);
    const open = () => {
      viewer.choose(route, route.stops.find((step) => step.job === fault.JobId));
      byId("map").scrollIntoView({ block: "nearest" });
    };
    return entry([fault.JobId, fault.VehicleId].filter((id) => id != null).join(" · "), fault.Message ?? asText(fault), route && open);
  };
  drawCard("violations", violations, shortList(violations, violation));

  const shift = ({ VehicleId, Day, CompromisedJobs: left }) => {
    const state = left ? `off the road${left.length ? `; still to place: ${asText(left)}` : ""}` : "no jobs";
    return entry(String(VehicleId), Day == null ? state : `Day ${Day} · ${state}`);
  };
  const compromisedFirst = [...idle].sort((a, b) => Boolean(b.CompromisedJobs) - Boolean(a.CompromisedJobs));
  drawCard("idle", idle, shortList(compromisedFirst, shift));

  const part = ([name, amount]) => html("tr", {}, html("td", { class: "what" }, words(name)), html("td", { class: "figure" }, count(amount, 2)));
  byId("costs-card").hidden = !costs.length;
  fill(byId("costs"), costs.map(part));

  drawCard("warnings", viewer.warnings, shortList(viewer.warnings, (warning) => html("li", {}, String(warning))));
}
