// The totals, and the alternative plans side by side with their trade-off plot.

// `unit` and `scale` are for the plot's axes.
const MEASURES = [
  { key: "Cost", name: "Cost", show: (value) => count(value, 2) },
  { key: "DistanceKm", name: "Distance", unit: "km", show: (value) => `${count(value, value < 1e4 ? 1 : 0)} km` },
  { key: "TotalTimeSecond", name: "Time", unit: "h", scale: 3600, show: duration },
  { key: "ShiftsNumber", name: "Shifts", show: count, whole: true },
  { key: "OvertimeSecond", name: "Overtime", unit: "min", scale: 60, show: duration },
  { key: "CarbonKg", name: "Carbon", unit: "kg", show: (value) => `${count(value, 1)} kg` },
  { key: "BalanceSecond", name: "Shift spread", unit: "min", scale: 60, show: duration },
];

const jumpTo = (card, text) => html("button", { class: "jump", click: () => byId(`${card}-card`).scrollIntoView({ block: "center" }) }, text);

function drawTotals({ objectives, unplanned, routes, violations, done }, warnings) {
  const tile = (name, text, bad) => html("div", { class: bad && "bad" }, html("dt", {}, name), html("dd", {}, text));
  const planned = objectives.PlannedJobsNumber ?? 0;
  const left = objectives.UnplannedJobsNumber ?? unplanned.length;
  const outsourced = unplanned.filter((job) => job.Code === "OUTSOURCED").length;
  const late = sum(routes.map((route) => route.stops.filter((step) => step.action.LateSecond > 0).length));
  fill(
    byId("totals"),
    tile("Jobs planned", [count(planned), html("small", {}, ` of ${count(planned + left)}`)]),
    MEASURES.slice(0, 6)
      .filter(({ key }, index) => (index < 4 ? key in objectives : objectives[key] > 0))
      .map(({ key, name, show }) => tile(name, show(objectives[key]))),
    done > 0 && tile("Jobs done", count(done)),
    late > 0 && tile("Late jobs", count(late)),
    outsourced > 0 && tile("Outsourced", jumpTo("unplanned", count(outsourced))),
    left > outsourced && tile("Unplanned", jumpTo("unplanned", count(left - outsourced)), true),
    objectives.LostRevenue > 0 && tile("Lost revenue", count(objectives.LostRevenue, 2), true),
    (objectives.Penalties > 0 || violations.length > 0) && tile("Penalties", jumpTo("violations", count(objectives.Penalties)), true),
    warnings.length > 0 && tile("Warnings", jumpTo("warnings", count(warnings.length))),
  );
}

/** An axis with round ticks that covers `values`. */
function plotAxis(values, whole, from, to) {
  const [low, high] = [least(values), most(values)];
  const rough = (high - low || Math.abs(high) / 10 || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0.01, power * [1, 2, 5, 10].find((factor) => factor * power >= rough));
  const [first, last] = [Math.floor(low / step - 0.2), Math.ceil(high / step + 0.2)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step).filter((tick) => tick >= 0 || low < 0),
    label: (value) => count(value, step < 0.1 ? 2 : step < 1 ? 1 : 0),
    at: (value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

class Alternatives {
  constructor(viewer) {
    this.viewer = viewer;
    this.picked = {};
    for (const axis of ["x", "y"]) {
      byId(`plot-${axis}`).addEventListener("change", ({ target }) => {
        this.picked[axis] = target.value;
        this.draw();
      });
    }
  }

  draw() {
    const { viewer } = this;
    const plans = viewer.solutions.map((solution) => solution.Objectives);
    byId("plans-card").hidden = byId("plan-choice").hidden = plans.length < 2;
    if (plans.length < 2) return;
    const option = (_, index) => html("option", { value: index, selected: index === viewer.index }, `Plan ${index + 1} of ${plans.length}`);
    fill(byId("plan-choice"), plans.map(option));
    const known = MEASURES.filter(({ key }) => plans.every((plan) => Number.isFinite(plan[key])));
    const differs = ({ key }) => plans.some((plan) => plan[key] !== plans[0][key]);
    this.drawTable(plans, known.filter((measure, index) => index < 4 || differs(measure)), differs);
    // Unless the reader has picked, plot cost against something that a dearer plan does better.
    const gains = ({ key }) => plans.some((plan) => plan[key] < plans[0][key]);
    const y = known.find(({ key }) => key === this.picked.y) ?? known[0];
    const x = known.find(({ key }) => key === this.picked.x) ?? known.slice(1).find(gains) ?? known.at(-1);
    if (!x) return;
    for (const [axis, chosen] of Object.entries({ x, y })) {
      fill(byId(`plot-${axis}`), known.map((one) => html("option", { value: one.key, selected: one === chosen }, one.name)));
    }
    this.drawPlot(plans, x, y);
  }

  drawTable(plans, measures, differs) {
    const cell = (plan, measure) => {
      const best = differs(measure) && plan[measure.key] === least(plans.map((other) => other[measure.key]));
      return html("td", { class: best ? "figure best" : "figure" }, measure.show(plan[measure.key]));
    };
    const rows = plans.map((plan, index) =>
      html(
        "tr",
        { "aria-current": index === this.viewer.index, ...pressable(() => this.viewer.pickPlan(index)) },
        html("td", {}, html("b", { class: "number" }, index + 1)),
        measures.map((measure) => cell(plan, measure)),
      ),
    );
    const head = html("tr", {}, html("th", {}, "Plan"), measures.map(({ name }) => html("th", { class: "figure" }, name)));
    fill(byId("plans"), html("thead", {}, head), html("tbody", {}, rows));
  }

  drawPlot(plans, xMeasure, yMeasure) {
    const values = ({ key, scale = 1 }) => plans.map((plan) => plan[key] / scale);
    const title = ({ name, unit }) => (unit ? `${name} (${unit})` : name);
    const [xs, ys] = [values(xMeasure), values(yMeasure)];
    const [x, y] = [plotAxis(xs, xMeasure.whole, 60, 380), plotAxis(ys, yMeasure.whole, 205, 26)];
    const points = plans.map((_, index) =>
      svg(
        "g",
        {
          class: "point",
          transform: `translate(${x.at(xs[index])} ${y.at(ys[index])})`,
          "aria-current": index === this.viewer.index,
          click: () => this.viewer.pickPlan(index),
        },
        svg("circle", { r: 10 }),
        svg("text", { y: 4 }, index + 1),
      ),
    );
    points.push(...points.splice(this.viewer.index, 1));
    fill(
      byId("plot"),
      y.ticks.map((tick) => [
        svg("path", { d: `M60 ${y.at(tick)}H380` }),
        svg("text", { x: 54, y: y.at(tick) + 4, "text-anchor": "end" }, y.label(tick)),
      ]),
      x.ticks.map((tick) => [
        svg("path", { d: `M${x.at(tick)} 26V205` }),
        svg("text", { x: x.at(tick), y: 222, "text-anchor": "middle" }, x.label(tick)),
      ]),
      svg("text", { x: 60, y: 14, class: "title" }, title(yMeasure)),
      svg("text", { x: 380, y: 242, class: "title", "text-anchor": "end" }, title(xMeasure)),
      points,
    );
  }
}
