// Where the selected jobs could go: every route, with what it would cost and what would break.
// A target is a shift, with Before or After where the position is given too.

const targetKey = ({ VehicleId, Day, Before, After }) => JSON.stringify([VehicleId, Day, Before, After]);
const placeName = ({ Before, After }) => (Before != null ? `before ${Before}` : After != null ? `after ${After}` : "best position");

function verdict(option) {
  if (!option) return html("small", {}, "Working it out…");
  if (option.Refusal) return html("small", { class: "bad" }, option.Refusal);
  const { ExtraCost, ExtraKm, Violations } = option;
  const shown = Violations.slice(0, 2).map((fault) => html("small", { class: "bad" }, fault.Message));
  return [
    html("small", { class: "price" }, html("b", {}, signed(ExtraCost)), ` · ${signed(ExtraKm, 1)} km`, !Violations.length && html("span", { class: "good" }, " · breaks nothing")),
    shown,
    Violations.length > 2 && html("small", { class: "bad" }, `And ${plural(Violations.length - 2, "more broken rule")}.`),
  ];
}

class Targets {
  tray = byId("targets");
  /** The service's answers for the selected jobs, by target. */
  known = null;

  constructor(planner) {
    this.planner = planner;
    addEventListener("keydown", (event) => this.isOpen && this.obey(event), true);
  }

  get isOpen() {
    return this.known !== null;
  }

  async open({ focus = false, beside = false }) {
    const { planner } = this;
    const known = (this.known = new Map());
    Object.assign(this, { moving: planner.selection.moving, jobs: planner.selection.inOrder(), opener: focus && document.activeElement, wanted: null });
    this.tray.hidden = false;
    this.tray.classList.toggle("beside", beside);
    this.draw(html("p", { class: "empty" }, "Trying every route…"));
    if (focus) this.tray.scrollIntoView({ block: "nearest" });
    await planner.queue;
    try {
      const { Options } = await planner.call("POST", "/options", this.moving);
      if (known !== this.known) return;
      for (const option of Options) known.set(targetKey({ VehicleId: option.VehicleId, Day: option.Day }), option);
      this.listed = known;
      this.draw(shortList(Options, (option) => this.row(option), 40));
      this.markTimeline();
      this.onAnswer?.();
      if (focus) this.tray.querySelector("li")?.focus();
    } catch (error) {
      if (known === this.known) this.draw(html("p", { class: "empty bad" }, error.message));
    }
  }

  close() {
    if (!this.isOpen) return;
    this.known = this.onAnswer = null;
    if (this.tray.contains(document.activeElement)) (this.planner.rowOf(this.jobs[0]) ?? this.opener)?.focus?.();
    this.tray.hidden = true;
    for (const chip of byId("timeline").querySelectorAll(".chip")) chip.remove();
  }

  draw(content) {
    const { planner } = this;
    const off = this.jobs.some((job) => planner.routeWith(job)) && html("div", { class: "off" }, "Drop here to take off the plan");
    if (off) planner.rows.set(off, { target: { off: true } });
    const head = html("header", {}, html("strong", {}, `Move ${planner.selection.name} to`), button("Close", () => this.close()));
    fill(this.tray, head, html("div", { class: "options" }, content), off, html("p", { class: "keys" }, "↑ ↓ route · ← → position · Enter moves"));
  }

  row(option) {
    const { planner } = this;
    const shift = { VehicleId: option.VehicleId, Day: option.Day };
    const route = planner.routeAt(shift);
    const others = route?.stops.map((step) => step.job).filter((job) => !this.jobs.includes(job)) ?? [];
    const places = [{}, ...others.slice(0, 1).map((Before) => ({ Before })), ...others.map((After) => ({ After }))];
    const entry = { target: shift, place: 0 };
    const row = html("li", { class: "what", ...pressable(() => this.move(entry.target)) });
    const paint = () => {
      const answer = this.ask(entry.target, paint);
      const note = !route ? "spare" : route.stops.length > others.length ? "its own route" : plural(others.length, "job");
      fill(row, swatch(route?.colour ?? "#c9d0db"), html("strong", {}, planner.shiftName(shift)), ` ${note}`, entry.place > 0 && html("small", {}, placeName(entry.target)), verdict(answer));
      row.setAttribute("aria-disabled", Boolean(answer?.Refusal));
    };
    entry.step = (way) => {
      entry.place = (entry.place + way + places.length) % places.length;
      entry.target = { ...shift, ...places[entry.place] };
      paint();
    };
    planner.rows.set(row, entry);
    paint();
    return row;
  }

  markTimeline() {
    for (const { route, node } of this.planner.timeline.rows) {
      const option = this.known.get(targetKey(shiftOf(route)));
      const style = option?.Refusal ? "" : option?.Violations.length ? "bad" : "good";
      if (option) node.append(html("span", { class: `chip ${style}` }, option.Refusal ? "no" : signed(option.ExtraCost)));
    }
  }

  /** The answer for a target, if it is known. If not, `then` is called when it is. One question is out at a time. */
  ask(target, then) {
    const answer = this.known?.get(targetKey(target));
    if (answer || !this.isOpen) return answer;
    this.onAnswer = then;
    // The first answer covers most routes' best positions, but of a large plan only the nearest.
    if ((target.Before ?? target.After) != null || this.listed === this.known) this.wanted = target;
    this.asking ??= this.askInTurn().finally(() => (this.asking = null));
  }

  async askInTurn() {
    while (this.wanted && this.isOpen) {
      const { wanted, known } = this;
      const reply = await this.planner.call("POST", "/options", { ...this.moving, ...wanted }).catch((error) => ({ Options: [{ Refusal: error.message }] }));
      known.set(targetKey(wanted), reply.Options[0]);
      if (wanted === this.wanted) this.wanted = null;
      if (this.wanted && this.known?.has(targetKey(this.wanted))) this.wanted = null;
      this.onAnswer?.();
    }
  }

  move(target) {
    const refusal = this.known.get(targetKey(target))?.Refusal;
    if (refusal) return notify(refusal, "failure");
    this.close();
    this.planner.edit(target.off ? { Edit: "TakeOff", Jobs: this.jobs } : { Edit: "Move", ...this.moving, ...target });
  }

  obey(event) {
    const rows = [...this.tray.querySelectorAll("li")];
    const way = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
    if (event.key === "Escape") this.close();
    else if (!way || !rows.includes(event.target)) return;
    else if (event.key === "ArrowUp" || event.key === "ArrowDown") rows[rows.indexOf(event.target) + way]?.focus();
    else this.planner.rows.get(event.target).step(way);
    event.preventDefault();
  }
}
