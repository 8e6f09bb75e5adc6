// A run as it goes on: its progress and its best plans. Once it has ended, its plan can be adjusted.

class RunWatcher {
  constructor(planner) {
    this.planner = planner;
    byId("stop").addEventListener("click", () => this.stop());
  }

  /** `signal` tells when the reader has gone elsewhere. */
  async open(id, signal) {
    const { planner } = this;
    Object.assign(this, { id, signal, costs: [], received: 0, shown: 0, stopping: false });
    planner.id = id;
    byId("progress").removeAttribute("value");
    fill(byId("trend"));
    this.setStatus("Opening", "");
    let view = await planner.call("GET", "");
    signal.throwIfAborted();
    if (!view.Plan) {
      planner.reset(view.Details);
      this.say("Starting");
      const last = await api.watch(id, (message) => this.hear(message), () => this.say("Reconnecting"), signal);
      if (last.Result === "ERROR" && !last.Data.SolutionSet) throw new ApiError(last.Data);
      view = await planner.call("GET", "");
      signal.throwIfAborted();
    }
    this.shown = Infinity;
    planner.adopt(view);
    planner.warmUp();
    if (view.Failure) this.setStatus("Failed", `${view.Failure} This is its last plan.`);
    else this.setStatus(this.stopping ? "Stopped" : "Finished", view.CurrentDateTime ? `The routes and totals are for what was left at ${view.CurrentDateTime.slice(11, 16)}.` : "Drag a job to move it. Changes are saved as you go.");
    byId("subtitle").textContent = dateName(planner.firstDate);
  }

  setStatus(state, text) {
    const going = state === "Running" || state === "Stopping";
    byId("run").dataset.state = byId("state").textContent = state;
    byId("status").textContent = text;
    byId("stop").hidden = byId("progress").hidden = !going;
    byId("stop").disabled = state === "Stopping";
    if (!going) fill(byId("trend"));
  }

  say(text) {
    this.setStatus(this.stopping ? "Stopping" : "Running", text);
  }

  hear(message) {
    const { Result, Data } = message;
    const { costs } = this;
    if (Result === "NOTE") this.say(Data.Message);
    // An interim plan that cannot be fetched is soon replaced by the next.
    if (Result === "SCHEDULES") this.showPlan(message).catch(console.warn);
    if (Result !== "STATS") return;
    byId("progress").value = Data.ProgressPercentageEstimate ?? 0;
    if (Data.BestCostSolution == null) return;
    this.say(`Best cost ${count(Data.BestCostSolution, 2)} · ${count(Data.UnplannedJobsNumber ?? 0)} unplanned`);
    costs.push(Data.BestCostSolution);
    const [low, high] = [least(costs), most(costs)];
    const points = costs.map((cost, index) => [(120 * index) / (costs.length - 1 || 1), 25 - (22 * (cost - low)) / (high - low || 1)]);
    fill(byId("trend"), svg("polyline", { points: points.join(" ") }));
  }

  async showPlan(message) {
    const [{ signal }, number] = [this, ++this.received];
    const plan = await api.whole(message);
    // Downloads can overtake each other.
    if (signal.aborted || number < this.shown || !plan.Data.SolutionSet?.length) return;
    this.shown = number;
    this.planner.show(plan);
  }

  async stop() {
    this.stopping = true;
    this.say("Keeping the best plan so far");
    await api.stop(this.id).catch((error) => {
      this.stopping = false;
      this.say(error.message);
    });
  }
}
