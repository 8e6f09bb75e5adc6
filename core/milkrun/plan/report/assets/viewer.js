// Holds what is chosen (plan, day, route, stop) and keeps every view in step with it.

class Viewer {
  constructor(tiles) {
    this.map = new RouteMap(this, tiles);
    this.timeline = new Timeline(this);
    this.alternatives = new Alternatives(this);
    this.reset();
    byId("plan-choice").addEventListener("change", ({ target }) => this.pickPlan(Number(target.value)));
    byId("day-choice").addEventListener("change", ({ target }) => this.showDay(Number(target.value) || null));
    byId("search").addEventListener("input", () => drawPanel(this));
    byId("all-routes").addEventListener("click", () => this.choose(null));
    byId("print-all").addEventListener("click", () => this.print(this.shownRoutes()));
    byId("print-one").addEventListener("click", () => this.print([this.route]));
    addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && this.plan && this.choose(null));
    addEventListener("beforeprint", () => this.plan && layOutSheets(this.toPrint ?? this.shownRoutes(), this));
    addEventListener("afterprint", () => {
      this.toPrint = null;
      fill(byId("paper"));
    });
  }

  /** Starts afresh, with what the request adds to a plan: its first date and its jobs' details. */
  reset(details) {
    Object.assign(this, readDetails(details), { index: 0, day: null, plan: null, route: null, step: null });
    colours.clear();
    byId("search").value = "";
    byId("viewer").hidden = true;
  }

  /** Shows a SCHEDULES document. A later one of the same run leaves the reader's choices and the map's frame alone. */
  show({ Data }) {
    const first = !this.plan?.routes.length;
    this.solutions = Data.SolutionSet;
    this.warnings = Data.Warnings ?? [];
    byId("viewer").hidden = false;
    this.switchTo(this.index < this.solutions.length ? this.index : 0);
    if (first) this.map.fit();
  }

  pickPlan(index) {
    this.switchTo(index);
  }

  switchTo(index) {
    this.index = index;
    this.plan = readPlan(this.solutions[index]);
    if (!this.plan.days.includes(this.day)) this.day = null;
    this.route = this.shownRoutes().find((route) => route.key === this.route?.key) ?? null;
    this.step = null;
    drawTotals(this.plan, this.warnings);
    this.alternatives.draw();
    drawProblems(this);
    this.drawRoutes();
  }

  showDay(day) {
    this.day = day;
    if (!this.shownRoutes().includes(this.route)) this.route = this.step = null;
    this.drawRoutes();
    this.map.fit();
  }

  shownRoutes() {
    return this.plan.routes.filter((route) => this.day === null || route.duties.some((duty) => duty.day === this.day));
  }

  drawRoutes() {
    const option = (day) => html("option", { value: day, selected: day === this.day }, dayName(day, this.firstDate));
    fill(byId("day-choice"), html("option", { value: "" }, "All days"), this.plan.days.map(option));
    byId("day-choice").hidden = this.plan.days.length < 2;
    byId("print-all").disabled = !this.plan.routes.length;
    byId("unplanned-key").hidden = !this.plan.unplanned.some((job) => this.jobs.get(job.id)?.LatLon);
    this.map.draw(this.shownRoutes(), this.plan.unplanned);
    this.timeline.draw(this.shownRoutes(), this.day);
    this.pickOut();
  }

  pickOut() {
    this.map.clearPointer();
    this.map.pickOut(this.route);
    this.timeline.pickOut(this.route);
    drawPanel(this);
  }

  choose(route, step = null) {
    const changed = route !== this.route;
    if (route && !this.shownRoutes().includes(route)) this.showDay(null);
    Object.assign(this, { route, step });
    if (changed) byId("panel").scrollTop = 0;
    this.pickOut();
    if (changed) this.map.fit();
    if (step?.at) this.map.point(step.at, `${describe(step)} · ${span(step)}`);
  }

  toggle(route) {
    this.choose(route === this.route ? null : route);
  }

  locate(unplannedJob) {
    const at = this.jobs.get(unplannedJob.id)?.LatLon;
    if (!at) return;
    this.choose(null);
    this.map.point(at, `Unplanned: ${unplannedJob.id}`);
    byId("map").scrollIntoView({ block: "nearest" });
  }

  // The planner's page adds to these.

  /** A click on a stop, in any view. */
  press(route, step) {
    this.choose(route, step);
  }

  adornJob() {}

  adornRoute() {}

  routeTools() {}

  belowRoutes() {}

  print(routes) {
    this.toPrint = routes;
    window.print();
  }
}
