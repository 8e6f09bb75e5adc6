// A plan that can be adjusted. The service keeps it, and works out every time, cost and broken rule.

const shiftKey = ({ VehicleId, Day }) => JSON.stringify([VehicleId, Day]);
const shiftOf = (route) => ({ VehicleId: route.vehicle, Day: route.day });

class Planner extends Viewer {
  id = null;
  /** The service's latest word on the plan. It is null while the plan cannot be adjusted. */
  view = null;
  queue = Promise.resolve();
  selection = new Selection(this);
  targets = new Targets(this);
  /** What each row of a list stands for, for dragging. */
  rows = new WeakMap();

  constructor(tiles) {
    super(tiles);
    byId("undo").addEventListener("click", () => this.edit({ Edit: "Undo" }));
    byId("redo").addEventListener("click", () => this.edit({ Edit: "Redo" }));
    addEventListener("keydown", (event) => {
      const letter = (event.ctrlKey || event.metaKey) && this.view && !isTyping(event) && event.key.toLowerCase();
      if (letter !== "z" && letter !== "y") return;
      event.preventDefault();
      const Edit = letter === "y" || event.shiftKey ? "Redo" : "Undo";
      this.edit(() => this.view[Edit] && { Edit });
    });
  }

  close() {
    this.id = this.view = null;
    this.selection.set([]);
    this.reset();
    byId("actions").hidden = byId("changes-card").hidden = byId("pending").hidden = true;
  }

  call(method, path, body) {
    return api.call(method, `/v2/${this.id}/plan${path}`, body);
  }

  adopt(view) {
    const { Plan, Alternatives, Alternative, Marks, Warnings } = view;
    const focused = this.rows.get(document.activeElement)?.job;
    // By the order of the fleet, a vehicle has the same colour in every plan.
    colours.clear();
    for (const shift of view.Shifts) colourOf(shiftKey(shift));
    Object.assign(this, view.Details && readDetails(view.Details), { view, index: Alternative });
    this.marks = { pinned: new Set(Marks.Pinned), done: new Set(Marks.Done), locked: new Set(Marks.Locked.map(shiftKey)), offRoad: new Set(Marks.OffRoad.map(shiftKey)) };
    this.changes = new Map(view.Changes?.Jobs.map((change) => [change.JobId, change]));
    const SolutionSet = Alternatives.map((Objectives, index) => (index === Alternative ? Plan : { Objectives }));
    this.show({ Data: { SolutionSet, Warnings } });
    for (const name of ["Undo", "Redo"]) Object.assign(byId(name.toLowerCase()), { disabled: !view[name], title: view[name] ? `${name}: ${view[name]}` : "" });
    byId("actions").hidden = false;
    this.selection.set([...this.selection.jobs].filter((job) => this.jobs.has(job)));
    drawDay(this);
    this.rowOf(focused)?.focus({ preventScroll: true });
  }

  /** Edits go one at a time, each against the plan that the last one left. `edit` may be a function of that plan. */
  send(edit) {
    const { id } = this;
    const work = async () => {
      const body = id === this.id && (edit instanceof Function ? edit() : edit);
      if (!body) return;
      const before = this.view.Plan;
      byId("viewer").setAttribute("aria-busy", true);
      try {
        const view = await this.call("POST", "/edits", { ...body, Revision: this.view.Revision });
        if (id !== this.id) return;
        this.adopt(view);
        this.announce(before, body.Edit !== "Undo");
      } catch (error) {
        // Someone else has changed the plan, so show it as it now is.
        if (error.code === 409 && id === this.id) this.adopt(await this.call("GET", ""));
        throw error;
      } finally {
        byId("viewer").removeAttribute("aria-busy");
      }
    };
    const sent = this.queue.then(work);
    this.queue = sent.catch(() => {});
    return sent;
  }

  edit(edit) {
    return this.send(edit).catch(complain);
  }

  announce(before, undoable) {
    const { Plan, Did } = this.view;
    const extra = Plan.Objectives.Cost - before.Objectives.Cost;
    const known = new Set(before.Violations.map((fault) => fault.Message));
    const broken = Plan.Violations.filter((fault) => !known.has(fault.Message));
    const text = [`${Did}.`, Math.abs(extra) >= 0.005 && `Cost ${signed(extra)}.`, broken[0]?.Message, broken.length > 1 && `And ${count(broken.length - 1)} more.`];
    notify(text.filter(Boolean).join(" "), broken.length ? "warning" : "", undoable && button("Undo", () => this.edit({ Edit: "Undo" })));
  }

  routeWith(job) {
    return routeOf(this.plan, { JobId: job });
  }

  routeAt({ VehicleId, Day }) {
    return this.plan.routes.find((route) => route.vehicle === VehicleId && route.duties.some((duty) => duty.day === Day));
  }

  rowOf(job) {
    return job === undefined ? undefined : [...byId("panel").querySelectorAll(".job")].find((row) => this.rows.get(row).job === job);
  }

  shiftName({ VehicleId, Day }) {
    return this.view.Shifts.some((shift) => shift.Day > 1) ? `${VehicleId}, day ${Day}` : VehicleId;
  }

  /** A first question has the solver read the plan, which a first drag would otherwise wait for. */
  warmUp() {
    const route = this.plan.routes.find((one) => one.stops.length);
    if (route && this.jobs.size > 100) this.queue = this.call("POST", "/options", { Jobs: [route.stops.at(-1).job], ...shiftOf(route) }).catch(() => {});
  }

  pickPlan(index) {
    if (this.view) this.edit({ Edit: "Choose", Alternative: index });
    else super.pickPlan(index);
  }

  pickOut() {
    super.pickOut();
    if (!this.view) return;
    for (const { route, node } of this.timeline.rows) node.classList.toggle("locked", this.marks.locked.has(shiftKey(shiftOf(route))));
    this.selection.paint();
  }

  press(route, step, event) {
    this.selection.source = route;
    if (this.view && this.selection.extend(step.job, event, route)) return;
    const byKeyboard = event?.type === "keydown";
    super.press(route, step);
    if (this.view && step.job !== null) this.selection.set([step.job]);
    if (byKeyboard) this.rowOf(step.job)?.focus();
    // The bar of commands may have come up over the row that was pressed.
    const overlap = this.rows.has(event?.currentTarget) && this.rowOf(step.job).getBoundingClientRect().bottom - byId("dock").getBoundingClientRect().top;
    if (overlap > 0) scrollBy(0, overlap);
  }

  locate(job, event) {
    if (this.view && this.selection.extend(job.id, event)) return;
    super.locate(job);
    if (this.view) this.selection.set([job.id]);
    if (event?.type === "keydown") this.rowOf(job.id)?.focus();
  }

  adornJob(row, job) {
    if (!this.view) return;
    const { pinned, done } = this.marks;
    const box = html("input", { type: "checkbox", tabindex: -1, "aria-label": `Select ${job}` });
    box.addEventListener("click", (event) => {
      event.stopPropagation();
      this.selection.toggle(job);
    });
    this.rows.set(row, { job });
    row.classList.add("job");
    row.classList.toggle("done", done.has(job));
    row.firstChild.prepend(html("i", { class: "grip", title: "Drag to move" }), box);
    const change = this.changes.get(job);
    const tags = [done.has(job) && tag("Done", "good"), pinned.has(job) && tag("Pinned"), change && tag(changeTag(change), "news")];
    row.querySelector(".what > span").after(...tags.filter(Boolean));
  }

  routeTags(shift) {
    const key = shiftKey(shift);
    return [this.marks.locked.has(key) && tag("Locked"), this.marks.offRoad.has(key) && tag("Off the road", "bad")].filter(Boolean);
  }

  adornRoute(row, route) {
    if (!this.view) return;
    const broken = this.plan.violations.filter((fault) => fault.VehicleId === route.vehicle && routeOf(this.plan, fault) === route).length;
    row.querySelector("strong").after(...this.routeTags(shiftOf(route)), broken ? tag(plural(broken, "broken rule"), "bad") : "");
  }

  roadButton(shift) {
    const off = this.marks.offRoad.has(shiftKey(shift));
    return button(off ? "Back on the road" : "Take off the road", () => this.edit({ Edit: off ? "OnRoad" : "OffRoad", ...shift }));
  }

  routeTools(route) {
    if (!this.view) return null;
    const shift = shiftOf(route);
    const locked = this.marks.locked.has(shiftKey(shift));
    return html(
      "div",
      { class: "choices" },
      button(locked ? "Unlock route" : "Lock route", () => this.edit({ Edit: locked ? "Unlock" : "Lock", ...shift }), { title: "A locked route stays as it is when you plan again" }),
      this.roadButton(shift),
      button("Select all", () => this.selection.set(route.stops.map((step) => step.job))),
      this.routeTags(shift),
    );
  }

  belowRoutes() {
    if (!this.view) return null;
    const job = (one) => {
      const row = html("li", pressable((event) => this.locate(one, event)), html("span", {}), html("div", { class: "what" }, html("span", {}, one.id), html("small", {}, REASONS.get(one.Code) ?? one.Message)));
      this.adornJob(row, one.id);
      return row;
    };
    const spare = (shift) => html("li", { class: "spare" }, html("div", { class: "what" }, this.shiftName(shift), this.routeTags(shift)), this.roadButton(shift));
    const { unplanned } = this.plan;
    const unused = this.view.Shifts.filter((shift) => (this.day ?? shift.Day) === shift.Day && !this.routeAt(shift));
    return [
      unplanned.length > 0 && [html("h3", { class: "day" }, `Not on a route (${count(unplanned.length)})`), shortList(unplanned, job, 50)],
      unused.length > 0 && [html("h3", { class: "day" }, `Spare vehicles (${count(unused.length)})`), shortList(unused, spare, 5)],
    ];
  }
}
