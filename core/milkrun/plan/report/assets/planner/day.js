// Running the day: adding an order, planning again, and what that changed.

function changeTag({ From, To }) {
  if (!From) return "New";
  if (!To) return "Dropped";
  return shiftKey(From) === shiftKey(To) ? `Was ${From.StartTime.slice(0, 5)}` : `From ${From.VehicleId}`;
}

/** What the last planning changed, and what has happened since that only the next can take in. */
function drawDay(planner) {
  const { Changes, Marks, StaleLinks } = planner.view;
  const waiting = planner.plan.unplanned.filter((job) => job.Code === "NEW").length;
  const stranded = Marks.OffRoad.filter((shift) => planner.routeAt(shift)).map((shift) => planner.shiftName(shift));
  const pending = [
    stranded.length > 0 && html("p", {}, `${stranded.join(" and ")}: off the road, with jobs still planned.`, button("Plan again", () => byId("replan").click())),
    waiting > 0 && html("p", {}, `${plural(waiting, "new order")} to put on a route. Drag, or`, button("Plan again", () => byId("replan").click())),
    StaleLinks > 0 && html("p", {}, `${plural(StaleLinks, "driver")} cannot see the latest changes.`, button("Hand out", () => byId("hand-out").click())),
  ];
  fill(byId("pending"), pending).hidden = !pending.some(Boolean);

  byId("changes-card").hidden = !Changes;
  if (!Changes) return;
  const kindOf = ({ From, To }) => (!From ? "added" : !To ? "dropped" : shiftKey(From) === shiftKey(To) ? "at another time" : "on another vehicle or day");
  const groups = groupBy(Changes.Jobs, kindOf);
  const where = (stop) => (stop ? `${planner.shiftName(stop)} at ${stop.StartTime.slice(0, 5)}` : "not planned");
  const entry = ({ JobId, From, To }) => {
    const route = planner.routeWith(JobId);
    const open = () => (route ? planner.press(route, route.stops.find((step) => step.job === JobId)) : planner.locate({ id: JobId }));
    return html("li", { class: "what", ...(planner.jobs.has(JobId) && pressable(open)) }, html("strong", {}, JobId), html("small", {}, `${where(From)} → ${where(To)}`));
  };
  const summary = [...groups].map(([kind, jobs]) => `${plural(jobs.length, "job")} ${kind}`);
  if (Changes.ExtraCost != null) summary.push(`cost ${signed(Changes.ExtraCost)}`);
  byId("changes-summary").textContent = [...(groups.size ? [] : ["Every job kept its vehicle and time"]), ...summary].join(" · ");
  byId("changes-back").href = `#/runs/${Changes.Since}`;
  fill(byId("changes"), [...groups].map(([kind, jobs]) => html("div", {}, html("h3", { class: "day" }, `${plural(jobs.length, "job")} ${kind}`), shortList(jobs, entry, 5))));
}

function setUpReplanning(planner) {
  const dialog = byId("replan-dialog");
  const fields = dialog.querySelector("form").elements;

  /** The jobs that the plan has finished by the time entered, and that nobody has marked. */
  function overdue() {
    const now = (Date.parse(`${fields.now.value}Z`) - Date.parse(planner.firstDate)) / 1000;
    return planner.plan.routes.flatMap((route) => route.stops).filter((step) => step.end <= now && !planner.marks.done.has(step.job));
  }

  function refresh() {
    const underway = fields.underway.value === "yes";
    const due = underway ? overdue().length : 0;
    fields.now.disabled = !underway;
    byId("overdue").hidden = !due;
    byId("overdue-count").textContent = `${plural(due, "job")} should be finished by then, and ${due === 1 ? "is" : "are"} not marked done.`;
  }

  byId("replan").addEventListener("click", () => {
    const { CurrentDateTime, Marks } = planner.view;
    const now = new Date();
    const local = `${isoDate(now)}T${twoDigits(now.getHours())}:${twoDigits(now.getMinutes())}`;
    const seconds = (Date.parse(`${local}Z`) - Date.parse(planner.firstDate)) / 1000;
    const steps = planner.plan.routes.flatMap((route) => route.steps);
    const started = seconds >= least(steps.map((step) => step.start)) && dayOf(seconds) <= planner.view.Shifts.reduce((last, { Day }) => Math.max(last, Day), 1);
    // A plan for another date is a rehearsal, which goes on from its last finished job.
    const latest = Math.max(0, most(steps.filter((step) => planner.marks.done.has(step.job)).map((step) => step.end))) || 12 * 3600;
    const rehearsed = new Date(Date.parse(planner.firstDate) + latest * 1000).toISOString().slice(0, 16);
    fields.now.min = CurrentDateTime?.slice(0, 16) ?? "";
    fields.now.value = [started ? local : rehearsed, fields.now.min].sort()[1];
    fields.underway.value = started || CurrentDateTime || Marks.Done.length ? "yes" : "no";
    fields.underway[0].disabled = Boolean(CurrentDateTime);
    fields.change.value = planner.view.ChangeCost || "";
    fields.behind.value = Marks.Done.length ? "yes" : "no";
    const kept = [Marks.Pinned.length && plural(Marks.Pinned.length, "pinned job"), Marks.Locked.length && plural(Marks.Locked.length, "locked route")].filter(Boolean);
    byId("kept").textContent = kept.length ? `Kept as they are: ${kept.join(" and ")}. Everything else may move.` : "Any job may move, those that you moved too. To keep some, pin them or lock their route first.";
    refresh();
    dialog.showModal();
  });
  dialog.addEventListener("input", refresh);
  onSubmit(dialog, async ({ now, behind, seconds, change }) => {
    await planner.queue;
    const { RequestId } = await planner.call("POST", "/runs", {
      Revision: planner.view.Revision,
      Seconds: Number(seconds),
      ...(now && { CurrentDateTime: `${now}:00`, OnlyMarkedAreDone: behind === "yes" }),
      ChangeCost: Number(change),
    });
    location.hash = `#/runs/${RequestId}`;
  });
}

function setUpAdding(planner) {
  const dialog = byId("order-dialog");
  const form = dialog.querySelector("form");
  const fields = form.elements;

  byId("add-order").addEventListener("click", () => {
    const jobs = [...planner.jobs.values()];
    const names = planner.quantityNames;
    const amount = (name, index) => html("label", {}, name || (names.length > 1 ? `Quantity ${index + 1}` : "Quantity"), html("input", { name: `quantity${index}`, type: "number", min: 0, step: "any" }));
    const choice = (label, name, options) => options.length > 1 && html("label", {}, label, html("select", { name }, options.map(([value, text]) => html("option", { value }, text))));
    const days = [...new Set(planner.view.Shifts.map((shift) => shift.Day))].sort((a, b) => a - b);
    const products = [...new Set(jobs.map((job) => job.Type).filter(Boolean))];
    form.reset();
    fill(byId("order-extras"), names.map(amount), choice("Product", "product", products.map((name) => [name, name])), choice("Day", "day", [["", "Any"], ...(days.length > 1 ? days : []).map((day) => [day, dayName(day, planner.firstDate)])]));
    Object.assign(form.dataset, { days: JSON.stringify(days), product: products[0] ?? "" });
    dialog.showModal();
  });
  byId("order-pick").addEventListener("click", async () => {
    dialog.close();
    const at = await pickPlace(planner.map.map, "the order");
    if (at) fields.position.value = position(at);
    dialog.showModal();
  });
  onSubmit(dialog, async (given) => {
    const at = given.position.trim() ? readPosition(given.position) : given.address.trim() && (await lookUp(given.address));
    if (!at) throw new Error("Give an address, or a position such as 53.96, -1.08, or pick one on the map.");
    const days = given.day ? [Number(given.day)] : JSON.parse(form.dataset.days);
    const hours = [`${given.from || "00:00"}:00`, given.to ? `${given.to}:00` : "23:59:59"];
    const Job = {
      IdString: given.name.trim(),
      Service: given.service,
      LocationLatLong: at,
      Quantities: planner.quantityNames.map((_, index) => Number(given[`quantity${index}`])),
      Type: given.product ?? form.dataset.product,
      ServiceVisitDuration: given.minutes && Math.round(60 * given.minutes),
      TimeWindows: (given.from || given.to || given.day) && days.map((Day) => ({ Day, Windows: [hours] })),
      Address: given.address,
      Phone: given.phone,
      Notes: given.notes,
    };
    await planner.send({ Edit: "Add", Job: Object.fromEntries(Object.entries(Job).filter(([, value]) => value !== "" && value != null)) });
    planner.locate({ id: Job.IdString });
  });
}
