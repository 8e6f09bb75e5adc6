// The selected jobs, as every view marks them, and what can be done with them by button or by key.

class Selection {
  jobs = new Set();
  /** The route on which a job was last pressed. */
  source = null;

  constructor(planner) {
    this.planner = planner;
    this.rings = L.layerGroup().addTo(planner.map.map);
    planner.map.map.on("boxzoomend", ({ boxZoomBounds }) => planner.view && this.set(this.within(boxZoomBounds)));
    // Ahead of the viewer, so that Escape drops the selection before it leaves the route.
    addEventListener("keydown", (event) => planner.view && !isTyping(event) && this.obey(event), true);
  }

  within(bounds) {
    const { planner } = this;
    const shown = [...planner.shownRoutes().flatMap((route) => route.stops.map((step) => step.job)), ...planner.plan.unplanned.map((job) => job.id)];
    return shown.filter((job) => bounds.contains(planner.map.place(planner.jobs.get(job).LatLon)));
  }

  set(jobs) {
    this.jobs = new Set(jobs);
    this.planner.targets.close();
    this.paint();
  }

  toggle(job) {
    this.set(this.jobs.has(job) ? [...this.jobs].filter((other) => other !== job) : [...this.jobs, job]);
  }

  /** Ctrl or Space adds a job, and Shift adds the stops up to it. False for a plain press. */
  extend(job, event, route) {
    if (job === null || !(event?.ctrlKey || event?.metaKey || event?.shiftKey || event?.key === " ")) return false;
    const stops = route?.stops.map((step) => step.job) ?? [];
    const [from, to] = [stops.indexOf([...this.jobs].at(-1)), stops.indexOf(job)].sort((a, b) => a - b);
    if (event.shiftKey && from >= 0) this.set([...this.jobs, ...stops.slice(from, to + 1)]);
    else this.toggle(job);
    return true;
  }

  /** In the order of their routes, which a move keeps. */
  inOrder() {
    const planned = this.planner.plan.routes.flatMap((route) => route.stops.map((step) => step.job));
    return [...new Set([...planned.filter((job) => this.jobs.has(job)), ...this.jobs])];
  }

  /** The keys of a move. Of a split job, only the parts on the route that it was picked from go. */
  get moving() {
    return { Jobs: this.inOrder(), ...(this.source && { PartsOn: shiftOf(this.source) }) };
  }

  get name() {
    return this.jobs.size === 1 ? [...this.jobs][0] : plural(this.jobs.size, "job");
  }

  paint() {
    const { planner, jobs } = this;
    this.rings.clearLayers();
    byId("selection").hidden = !jobs.size;
    if (!planner.view) return;
    for (const row of byId("panel").querySelectorAll(".job")) {
      const chosen = jobs.has(planner.rows.get(row).job);
      row.classList.toggle("selected", chosen);
      row.querySelector("input").checked = chosen;
    }
    for (const job of jobs) {
      const style = { renderer: planner.map.above, radius: 14, weight: 3, color: "#17202e", fill: false, interactive: false };
      L.circleMarker(planner.map.place(planner.jobs.get(job).LatLon), style).addTo(this.rings);
    }
    for (const { duty, track, share } of planner.timeline.rows) {
      const { width } = track.viewBox.baseVal;
      const box = ({ start, end }) => `M${share(start) * width} 1h${Math.max(end - start, 30)}v18H${share(start) * width}z`;
      const d = duty.steps.filter((step) => jobs.has(step.job)).map(box).join("");
      track.querySelector(".picked")?.remove();
      if (d) track.append(svg("path", { class: "picked", d }));
    }
    if (jobs.size) this.drawBar();
  }

  commands() {
    const { planner } = this;
    const Jobs = this.inOrder();
    const routes = new Set(Jobs.map((job) => planner.routeWith(job)));
    const [planned, together] = [!routes.has(undefined), routes.size === 1 && !routes.has(undefined)];
    const [pinned, done] = [planner.marks.pinned, planner.marks.done].map((marked) => Jobs.every((job) => marked.has(job)));
    const edit = (Edit) => () => planner.edit({ Edit, Jobs });
    return [
      { key: "m", hint: "M", label: planned ? "Move to…" : "Put on a route…", act: () => planner.targets.open({ focus: true }) },
      together && { key: "Alt+ArrowUp", hint: "Alt+↑", label: "Earlier", act: () => this.nudge(Jobs, -1) },
      together && { key: "Alt+ArrowDown", hint: "Alt+↓", label: "Later", act: () => this.nudge(Jobs, 1) },
      planned && { key: "p", hint: "P", label: pinned ? "Unpin" : "Pin", act: edit(pinned ? "Unpin" : "Pin") },
      planned && { key: "d", hint: "D", label: done ? "Not done" : "Mark done", act: edit(done ? "NotDone" : "Done") },
      planned && { key: "Delete", hint: "Delete", label: "Take off", act: edit("TakeOff") },
      { label: "Cancel order", act: edit("Cancel") },
      { key: "Escape", hint: "Esc", label: "Clear", act: () => this.set([]) },
    ].filter(Boolean);
  }

  drawBar() {
    const focused = [...byId("selection").children].indexOf(document.activeElement);
    const buttons = this.commands().map(({ label, hint, act }, index) => button(label, act, { class: !index && "primary", title: hint && `Key: ${hint}` }));
    fill(byId("selection"), html("strong", {}, this.name), buttons);
    byId("selection").children[focused]?.focus();
  }

  /** One place along the route, as it stands when the edit's turn comes. */
  nudge(Jobs, way) {
    const { planner } = this;
    planner.edit(() => {
      const route = [planner.route, planner.routeWith(Jobs[0])].find((one) => one?.stops.some((step) => step.job === Jobs[0]));
      const stops = route?.stops.map((step) => step.job) ?? [];
      const neighbour = stops[stops.indexOf(Jobs.at(way < 0 ? 0 : -1)) + way];
      return neighbour !== undefined && { Edit: "Move", Jobs, PartsOn: shiftOf(route), ...shiftOf(route), [way < 0 ? "Before" : "After"]: neighbour };
    });
  }

  obey(event) {
    if (event.ctrlKey || event.metaKey || this.planner.targets.isOpen) return;
    const key = `${event.altKey ? "Alt+" : ""}${event.key.length === 1 ? event.key.toLowerCase() : event.key.replace("Backspace", "Delete")}`;
    const focused = this.planner.rows.get(event.target)?.job;
    if (focused !== undefined && (key === "ArrowUp" || key === "ArrowDown")) {
      const rows = [...byId("panel").querySelectorAll(".job")];
      rows[rows.indexOf(event.target) + (key === "ArrowUp" ? -1 : 1)]?.focus();
      return event.preventDefault();
    }
    // A key acts on the row that has the focus, unless that is one of the selected.
    if (focused !== undefined && !this.jobs.has(focused) && /^([mpd]|Delete|Alt\+Arrow(Up|Down))$/.test(key)) this.set([focused]);
    if (focused !== undefined) this.source = this.planner.route;
    const command = this.jobs.size && this.commands().find((one) => one.key === key);
    if (!command) return;
    event.preventDefault();
    command.act();
  }
}
