// Dragging jobs from the map, the list or the timeline onto any of them. Leaflet's Draggable follows the pointer.

const GRAB_PIXELS = 9;
const DROP_PIXELS = 12;
const EDGE_PIXELS = 28;

function nearest(items, distanceOf, limit) {
  let found = null;
  for (const item of items) {
    const distance = distanceOf(item);
    if (distance < limit) [found, limit] = [item, distance];
  }
  return found;
}

class Dragging {
  ghost = byId("ghost");
  job = null;
  target = null;

  constructor(planner) {
    this.planner = planner;
    this.map = planner.map.map;
    this.follower = new L.Draggable(this.ghost, document.body);
    this.follower.on({ dragstart: () => this.begin(), drag: ({ originalEvent }) => this.pass(originalEvent), dragend: () => this.drop() });
    // This comes before the mouse or touch event that Leaflet starts on, so it decides what that drags.
    addEventListener("pointerdown", (event) => this.grab(event), true);
  }

  grab(event) {
    this.follower.disable();
    this.job = this.planner.view && !event.shiftKey && !event.target.closest(".picking") ? this.jobUnder(event) : null;
    this.map.dragging[this.job === null ? "enable" : "disable"]();
    if (this.job === null) return;
    this.planner.selection.source = this.planner.timeline.rows.find(({ track }) => track.contains(event.target))?.route ?? this.planner.route;
    this.fromList = byId("panel").contains(event.target);
    L.DomUtil.setPosition(this.ghost, L.point(event.clientX, event.clientY));
    this.follower.enable();
  }

  jobUnder(event) {
    const { planner } = this;
    const byFinger = event.pointerType === "touch";
    const row = event.target.closest(".job");
    // A finger has to scroll too, so it drags only by the grip, or what is already selected.
    if (row) return !byFinger || event.target.matches(".grip") ? planner.rows.get(row).job : null;
    const line = planner.timeline.rows.find(({ track }) => track.contains(event.target));
    const time = line?.timeAt(event);
    const onMap = event.target.closest("#map") && !event.target.closest(".leaflet-control");
    const job = line ? line.duty.steps.find((step) => step.job !== null && step.start - 60 <= time && time <= step.end + 60)?.job : onMap ? this.jobOnMap(event, byFinger) : null;
    return job != null && (!byFinger || planner.selection.jobs.has(job)) ? job : null;
  }

  pixels(at) {
    return this.map.latLngToContainerPoint(this.planner.map.place(at));
  }

  jobOnMap(event, byFinger) {
    const { planner } = this;
    const here = this.map.mouseEventToContainerPoint(event);
    const jobsOf = (routes) => routes.flatMap((route) => route.stops.map((step) => step.job));
    const among = (jobs) => nearest(jobs, (job) => this.pixels(planner.jobs.get(job).LatLon).distanceTo(here), GRAB_PIXELS * (byFinger ? 2.5 : 1));
    return among(planner.selection.jobs) ?? among(jobsOf(planner.route ? [planner.route] : [])) ?? among([...jobsOf(planner.shownRoutes()), ...planner.plan.unplanned.map((job) => job.id)]);
  }

  begin() {
    const { selection, targets } = this.planner;
    if (!selection.jobs.has(this.job)) selection.set([this.job]);
    targets.close();
    targets.open({ beside: this.fromList });
    this.planner.map.clearPointer();
    document.body.classList.add("moving");
    this.scroller = setInterval(() => this.scroll(), 40);
  }

  pass(event) {
    const { clientX, clientY } = event.touches?.[0] ?? event;
    this.pointer = { clientX, clientY };
    this.aim();
  }

  aim() {
    const { selection, targets } = this.planner;
    this.unmark();
    // Escape closes the tray, which calls the drag off.
    this.ghost.hidden = !targets.isOpen;
    const target = (this.target = targets.isOpen ? this.targetUnder(this.pointer) : null);
    const about = target?.off ? html("small", {}, "Take off the plan") : target && [html("small", {}, `${this.planner.shiftName(target)}, ${placeName(target)}`), verdict(targets.ask(target, () => this.pointer && this.aim()))];
    const card = html("div", { class: "what" }, html("strong", {}, selection.name), about);
    const { clientX, clientY } = this.pointer;
    fill(this.ghost, card);
    card.style.translate = `${Math.min(14, innerWidth - clientX - card.offsetWidth - 6)}px ${clientY > card.offsetHeight + 20 ? -card.offsetHeight - 16 : 24}px`;
  }

  targetUnder(pointer) {
    const { planner } = this;
    const element = document.elementFromPoint(pointer.clientX, pointer.clientY);
    const row = element?.closest(".job, #targets li, #targets .off");
    const line = planner.timeline.rows.find(({ node }) => node.contains(element));
    if (row) return this.inList(row, pointer);
    if (line) return this.onTimeline(line, element, pointer);
    return element?.closest("#map") ? this.onMap(pointer) : null;
  }

  inList(row, { clientY }) {
    const { planner } = this;
    const { job, target } = planner.rows.get(row);
    if (target) return this.mark(row, "over", target);
    if (planner.selection.jobs.has(job)) return null;
    if (!planner.route) return this.mark(row, "over", { off: true });
    const { top, height } = row.getBoundingClientRect();
    const side = clientY < top + height / 2 ? "Before" : "After";
    return this.mark(row, side.toLowerCase(), { ...shiftOf(planner.route), [side]: job });
  }

  onTimeline({ route, duty, node, track, timeAt }, element, pointer) {
    const stops = track.contains(element) ? duty.steps.filter((step) => step.job !== null && !this.planner.selection.jobs.has(step.job)) : [];
    const time = timeAt(pointer);
    const stop = nearest(stops, (step) => Math.max(step.start - time, time - step.end), Infinity);
    return this.mark(node, "over", { ...shiftOf(route), ...(stop && { [time < (stop.start + stop.end) / 2 ? "Before" : "After"]: stop.job }) });
  }

  /** On a stop, the jobs follow it. On a route's line, they take its best position. */
  onMap(pointer) {
    const { planner } = this;
    const here = this.map.mouseEventToContainerPoint(pointer);
    const routes = planner.shownRoutes();
    const stops = routes.flatMap((route) => route.stops.map((step) => ({ route, step })));
    const stop = nearest(stops, ({ step }) => this.pixels(step.at).distanceTo(here), GRAB_PIXELS);
    if (stop) return planner.selection.jobs.has(stop.step.job) ? null : { ...shiftOf(stop.route), After: stop.step.job };
    const gap = ({ path }) => {
      const points = path.map((at) => this.pixels(at));
      return least(points.slice(1).map((point, index) => L.LineUtil.pointToSegmentDistance(here, points[index], point)));
    };
    const route = nearest(routes, gap, DROP_PIXELS);
    return route && shiftOf(route);
  }

  mark(node, how, target) {
    this.marked = node;
    node.dataset.drop = how;
    return target;
  }

  unmark() {
    this.marked?.removeAttribute("data-drop");
  }

  scroll() {
    if (!this.pointer) return;
    const { clientX, clientY } = this.pointer;
    const pane = document.elementFromPoint(clientX, clientY)?.closest("#panel, #timeline, #targets .options");
    const way = ({ top, bottom }) => (clientY < top + EDGE_PIXELS ? -14 : clientY > bottom - EDGE_PIXELS ? 14 : 0);
    const [inner, outer] = [pane ? way(pane.getBoundingClientRect()) : 0, way({ top: 0, bottom: innerHeight })];
    pane?.scrollBy(0, inner);
    scrollBy(0, outer);
    if (inner || outer) this.aim();
  }

  drop() {
    const { targets } = this.planner;
    clearInterval(this.scroller);
    this.unmark();
    this.ghost.hidden = true;
    document.body.classList.remove("moving");
    if (this.target && targets.isOpen) targets.move(this.target);
    targets.close();
    this.target = this.pointer = null;
    // The click that ends a drag is not a choice.
    addEventListener("click", (event) => event.stopPropagation(), { capture: true, signal: AbortSignal.timeout(50) });
  }
}
