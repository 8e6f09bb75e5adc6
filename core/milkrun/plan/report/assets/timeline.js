// The timeline: a row for each vehicle and day. A row holds one path for each kind of activity, however many stops.

// In drawing order: a break lies over the journey or charge that spans it. The numbers are the bar's height, out of 20.
const KINDS = {
  drive: ["Driving", 6],
  charge: ["Charging", 20],
  service: ["Service", 16],
  late: ["Late, or breaks a rule", 16],
  depot: ["Depot and briefing", 16],
  wait: ["Waiting", 16],
  break: ["Break", 16],
  overnight: ["Overnight", 16],
};

const shadeOf = (step, plan) => (step.action.LateSecond > 0 || plan.faults.has(step.job) ? "late" : step.kind);

class Timeline {
  constructor(viewer) {
    this.viewer = viewer;
    this.pane = byId("timeline");
    this.rows = [];
  }

  draw(routes, onlyDay) {
    const duties = routes
      .flatMap((route) => route.duties.map((duty) => ({ ...duty, route, midnight: (duty.day - 1) * DAY })))
      .filter((duty) => onlyDay === null || duty.day === onlyDay)
      .sort((a, b) => a.day - b.day);
    byId("timeline-card").hidden = !duties.length;
    byId("hint").hidden = true;
    this.rows = [];
    if (!duties.length) return;
    const present = new Set(duties.flatMap((duty) => duty.steps.map((step) => shadeOf(step, this.viewer.plan))));
    const margin = present.has("overnight") ? 1800 : 0;
    this.from = Math.floor((least(duties.map((duty) => duty.start - duty.midnight)) - margin) / 3600) * 3600;
    this.to = Math.max(this.from + 3600, Math.ceil((most(duties.map((duty) => duty.end - duty.midnight)) + margin) / 3600) * 3600);
    const legend = Object.entries(KINDS).filter(([kind]) => present.has(kind));
    fill(byId("legend"), legend.map(([kind, [name]]) => html("span", {}, html("i", { class: `key ${kind}` }), name)));
    const headed = this.viewer.plan.days.at(-1) > 1;
    const days = [...groupBy(duties, (duty) => duty.day)].map(([day, group]) => [
      headed && html("div", { class: "day" }, dayName(day, this.viewer.firstDate)),
      group.map((duty) => this.row(duty)),
    ]);
    const hours = (this.to - this.from) / 3600;
    fill(this.pane, html("div", { class: "chart", style: `--hours:${hours}` }, this.axis(hours), days));
  }

  axis(hours) {
    const every = Math.ceil(hours / 16);
    const ticks = Array.from({ length: Math.ceil(hours / every) }, (_, index) =>
      html("span", { class: index % Math.ceil(hours / every / 4) > 0 && "minor", style: `left:${(100 * index * every) / hours}%` }, clock(this.from + index * every * 3600)),
    );
    return html("div", { class: "axis" }, html("div", { class: "who" }), html("div", { class: "ticks" }, ticks));
  }

  row(duty) {
    const { route } = duty;
    const [zero, width] = [duty.midnight + this.from, this.to - this.from];
    const paths = [...groupBy(duty.steps.filter((step) => step.kind), (step) => shadeOf(step, this.viewer.plan))]
      .sort(([a], [b]) => Object.keys(KINDS).indexOf(a) - Object.keys(KINDS).indexOf(b))
      .map(([kind, steps]) => {
        const height = KINDS[kind][1];
        const bar = (step) => `M${step.start - zero} ${10 - height / 2}h${Math.max(step.end - step.start, 30)}v${height}H${step.start - zero}z`;
        return svg("path", { class: kind, d: steps.map(bar).join("") });
      });
    const track = svg("svg", { viewBox: `0 0 ${width} 20`, preserveAspectRatio: "none", "aria-hidden": true }, paths);
    const timeAt = ({ clientX }) => {
      const box = track.getBoundingClientRect();
      return zero + ((clientX - box.left) / box.width) * width;
    };
    const stepAt = (event) => {
      const time = timeAt(event);
      return duty.steps.findLast((step) => step.kind && step.start <= time && time <= step.end);
    };
    track.addEventListener("mousemove", (event) => this.hint(event, stepAt(event)));
    track.addEventListener("mouseleave", (event) => this.hint(event, null));
    track.addEventListener("click", (event) => {
      const step = stepAt(event);
      if (!step?.number) return;
      event.stopPropagation();
      this.viewer.press(route, step, event);
    });
    const attributes = {
      class: "duty",
      role: "button",
      style: `--route:${route.colour}`,
      "aria-label": `${route.vehicle}, day ${duty.day}, ${span(duty)}`,
      ...pressable(() => this.viewer.toggle(route)),
    };
    const who = html("div", { class: "who", title: route.vehicle }, swatch(route.colour), html("span", {}, route.vehicle));
    const node = html("div", attributes, who, track);
    this.rows.push({ route, duty, node, track, timeAt, share: (time) => (time - zero) / width });
    return node;
  }

  hint(event, step) {
    const hint = byId("hint");
    hint.hidden = !step;
    if (!step) return;
    hint.textContent = `${describe(step)} · ${span(step)}`;
    hint.style.left = `${Math.max(4, Math.min(event.clientX + 12, innerWidth - hint.offsetWidth - 20))}px`;
    hint.style.top = `${event.clientY - 36}px`;
  }

  pickOut(route) {
    this.pane.classList.toggle("dimmed", Boolean(route));
    for (const row of this.rows) row.node.setAttribute("aria-pressed", row.route === route);
    const chosen = this.rows.filter((row) => row.route === route).map((row) => row.node);
    if (!chosen.includes(document.activeElement)) reveal(chosen[0], this.pane);
  }
}
