// Earlier runs and booking sessions.

/** Fills `node` with the first page of a list, and a button for the next. Resolves with whether it has anything. */
async function drawList(node, path, name, entry) {
  const list = html("ul", { class: "list" });
  const more = button("Show earlier ones", () => whileBusy(more, addPage), { class: "link" });
  let next = "";
  async function addPage() {
    const page = await api.call("GET", `${path}${next && `?next=${next}`}`);
    list.append(...page[name].map((one) => html("li", {}, entry(one))));
    more.hidden = !(next = page.Next);
  }
  await addPage();
  fill(node, list.children.length ? [list, more] : html("p", { class: "empty" }, "Nothing has been planned with this key yet, or its plans have expired."));
  return list.children.length > 0;
}

async function showHistory() {
  const entry = (href, title, state, { CreatedUnix, ExpiresUnix }) => {
    const times = [CreatedUnix && `Made ${moment(CreatedUnix)}`, ExpiresUnix && `kept until ${moment(ExpiresUnix)}`];
    return html("a", { href, class: "what" }, html("strong", {}, title), state, html("small", {}, times.filter(Boolean).join(" · ")));
  };
  const dated = ({ PlanDate }) => PlanDate && dateName(PlanDate);
  const run = (one) => {
    const title = [dated(one), one.JobsNumber && plural(one.JobsNumber, "job")].filter(Boolean).join(" · ") || `Plan ${one.RequestId.slice(0, 8)}`;
    return entry(`#/runs/${one.RequestId}`, title, one.Status !== "Finished" && tag(one.Status, one.Status === "Failed" ? "bad" : "news"), one);
  };
  const session = (one) => entry(`#/sessions/${one.SessionId}`, [dated(one), `Session ${one.SessionId.slice(0, 8)}`].filter(Boolean).join(" · "), one.Status && tag(one.Status), one);
  byId("history-view").hidden = false;
  await drawList(byId("runs"), "/v2/runs", "Runs", run);
  byId("sessions-card").hidden = !(await drawList(byId("sessions"), "/v2/sessions", "Sessions", session));
}

/** A session's plan belongs to its bookings, so it is only shown. A copy of it is an ordinary plan. */
async function showSession(id, planner, watcher, signal) {
  async function refresh() {
    const { Plan, Details } = await api.call("GET", `/v2/sessions/${id}/plan`);
    signal.throwIfAborted();
    Object.assign(planner, readDetails(Details));
    planner.show({ Data: { SolutionSet: [Plan] } });
    watcher.setStatus("Booking session", `As it stood at ${new Date().toLocaleTimeString("en-GB")}`);
    byId("session-copy").disabled = !Details.Jobs.length;
  }
  async function copy() {
    const { Data } = await api.call("GET", `/v2/sessions/${id}`).then((message) => api.whole(message));
    const request = await api.call("GET", `/v2/sessions/${id}/request`);
    location.hash = `#/runs/${await api.submit(JSON.stringify({ ...request, SolutionSet: Data.SolutionSet, TotalRunTime: 0, FinalOutputChoice: "BestCost" }))}`;
  }
  await refresh();
  byId("session-actions").hidden = false;
  byId("session-refresh").addEventListener("click", ({ target }) => whileBusy(target, refresh), { signal });
  byId("session-copy").addEventListener("click", ({ target }) => whileBusy(target, copy), { signal });
}
