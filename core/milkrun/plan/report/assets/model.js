// A solution of the wire format, read into the routes, duties and steps that the views draw.

const ACTIONS = {
  SHIFTSTART: { name: "Start" },
  SHIFTEND: { name: "Finish" },
  BRIEF: { name: "Briefing", kind: "depot" },
  DEBRIEF: { name: "Debriefing", kind: "depot" },
  LOAD_UNLOAD: { name: "Depot", kind: "depot" },
  TRAVEL: { name: "Drive", kind: "drive" },
  TRAVEL_PART: { name: "Drive", kind: "drive" },
  DELIVER: { name: "Deliver", kind: "service" },
  COLLECT: { name: "Collect", kind: "service" },
  VISIT: { name: "Visit", kind: "service" },
  WAIT: { name: "Wait", kind: "wait" },
  BREAK: { name: "Break", kind: "break" },
  CHARGE: { name: "Charge", kind: "charge" },
  OVERNIGHT: { name: "Overnight", kind: "overnight" },
};

const PALETTE = [
  "#2563eb", "#e8590c", "#0d9463", "#c026d3", "#0891b2", "#9f1239",
  "#6d28d9", "#db2777", "#5c940d", "#8d4b20", "#1e3a8a", "#0f766e",
];

// A route keeps its colour from one plan to the next.
const colours = new Map();
function colourOf(key) {
  if (!colours.has(key)) {
    const n = colours.size;
    colours.set(key, PALETTE[n] ?? `hsl(${Math.round(n * 137.508) % 360} 68% ${32 + (n % 3) * 7}%)`);
  }
  return colours.get(key);
}

const secondsOf = (time) => time.split(":").reduce((total, part) => total * 60 + Number(part), 0);

/** Times become seconds from the midnight that starts day 1. */
function readStep(action) {
  const start = (action.Day - 1) * DAY + secondsOf(action.StartTime);
  let end = ((action.EndDay ?? action.Day) - 1) * DAY + secondsOf(action.EndTime ?? action.StartTime);
  if (end < start) end += DAY;
  const { name, kind } = ACTIONS[action.ActionType] ?? { name: String(action.ActionType) };
  const special = (action.Resumed === true && "Resume") || (action.EnRoute === true && "Overnight on the road");
  const job = kind === "service" ? String(action.JobId ?? action.IdString) : null;
  return { action, type: action.ActionType, name: special || name, kind, start, end, job, at: action.StartLatLon };
}

/** A duty is one day's work. An overnight ends one duty and opens the next. */
function readDuties(steps, firstDay) {
  const groups = [[]];
  for (const step of steps) {
    groups.at(-1).push(step);
    if (step.kind === "overnight") groups.push([step]);
  }
  return groups.map((group, index) => {
    const start = index ? group[0].end : group[0].start;
    const end = index < groups.length - 1 ? group.at(-1).start : most(group.map((step) => step.end));
    // A shift that starts on the eve of the plan belongs to day 1.
    return { steps: group, start, end, day: firstDay ? firstDay + index : Math.max(1, dayOf(start)) };
  });
}

const roadOf = (action) => (action.ActionType.startsWith("TRAVEL") && action.Geometry) || [];

function pathOf(steps) {
  const path = [];
  for (const { action } of steps) {
    for (const point of [action.StartLatLon, ...roadOf(action), action.EndLatLon]) {
      if (point && (point[0] !== path.at(-1)?.[0] || point[1] !== path.at(-1)[1])) path.push(point);
    }
  }
  return path;
}

function readRoute(entry, index, taken) {
  const steps = entry.Actions.map(readStep);
  const duties = readDuties(steps, entry.Actions[0].ShiftDay);
  const vehicle = String(entry.VehicleId);
  let key = JSON.stringify([vehicle, duties[0].day]);
  while (taken.has(key)) key += "+";
  taken.add(key);
  const stops = steps.filter((step) => step.job !== null);
  stops.forEach((step, position) => (step.number = position + 1));
  return {
    key, index, vehicle, entry, steps, duties, stops,
    colour: colourOf(key),
    day: duties[0].day,
    resumed: entry.Actions[0].Resumed === true,
    drivers: (entry.Actions[0].Drivers ?? []).map(String),
    km: sum(steps.map((step) => (step.kind === "drive" ? (step.action.DistanceKm ?? 0) : 0))),
    seconds: sum(duties.map((duty) => duty.end - duty.start)),
    path: pathOf(steps),
  };
}

function readPlan(solution) {
  const taken = new Set();
  const used = solution.Schedule.filter((entry) => entry.Actions.length);
  const routes = used.map((entry, index) => readRoute(entry, index, taken));
  const reasons = new Map(Object.entries(solution.UnplannedReasons ?? {}));
  const unplanned = (solution.UnplannedJobs ?? []).map(String).map((id) => ({ id, ...reasons.get(id) }));
  const violations = solution.Violations ?? [];
  return {
    routes, unplanned, violations,
    objectives: solution.Objectives,
    done: solution.DoneJobs?.length ?? 0,
    costs: Object.entries(solution.CostBreakdown ?? {}).filter(([, amount]) => amount),
    idle: solution.Schedule.filter((entry) => !entry.Actions.length),
    faults: groupBy(violations.filter((fault) => fault.JobId != null), (fault) => String(fault.JobId)),
    days: [...new Set(routes.flatMap((route) => route.duties.map((duty) => duty.day)))].sort((a, b) => a - b),
  };
}

/** What the request adds to a plan. */
function readDetails({ PlanDate = null, QuantityNames = [], Jobs = [], Depots = [] } = {}) {
  return { firstDate: PlanDate, quantityNames: QuantityNames, jobs: new Map(Jobs.map((job) => [job.IdString, job])), depots: Depots };
}

/** The route that a violation is about. */
function routeOf({ routes }, { JobId, VehicleId, Day }) {
  const holding = JobId == null ? [] : routes.filter((route) => route.stops.some((step) => step.job === JobId));
  const own = (JobId == null ? routes : holding).filter((route) => route.vehicle === VehicleId);
  return own.find((route) => route.duties.some((duty) => duty.day === Day)) ?? own[0] ?? holding[0];
}

function describe(step) {
  if (step.kind === "charge") return ["Charge", step.action.ChargedKm > 0 && `${count(step.action.ChargedKm)} km`, step.action.Depot != null && `at ${step.action.Depot}`].filter(Boolean).join(" ");
  if (step.job !== null) return `${step.name} ${step.job}`;
  if (step.kind === "drive") return `Drive ${count(step.action.DistanceKm ?? 0, 1)} km`;
  if (step.type !== "LOAD_UNLOAD") return step.name;
  const [load, unload] = [step.action.Load?.length, step.action.Unload?.length];
  const work = load && unload ? "Unload and load" : unload ? "Unload" : "Load";
  return step.action.Depot == null ? work : `${work} at ${step.action.Depot}`;
}

const span = (step) => (step.end > step.start ? `${clock(step.start)}–${clock(step.end)}` : clock(step.start));

function daysOf(route) {
  const [first, last] = [route.duties[0].day, route.duties.at(-1).day];
  return first === last ? `Day ${first}` : `Days ${first}–${last}`;
}
