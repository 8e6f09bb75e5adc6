// The planner's entry point: the key, and which view an address opens.

byId("plan-view").append(byId("viewer"));
byId("map").parentNode.parentNode.append(byId("targets"));
const planner = new Planner(settings.tiles);
const watcher = new RunWatcher(planner);
const start = new Start(settings);
new Dragging(planner);
setUpReplanning(planner);
setUpAdding(planner);
setUpHandingOut(planner);

let visit = new AbortController();

function keepKey(key, forGood) {
  api.key = key;
  sessionStorage.setItem("milkrun.key", key);
  remember("milkrun.key", forGood && key ? key : null);
}

async function openAddress() {
  const key = /^#key=(.+)/.exec(location.hash)?.[1];
  if (key) {
    keepKey(decodeURIComponent(key), true);
    history.replaceState(null, "", location.pathname);
  }
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, kind, id] = /^#\/(runs|sessions)(?:\/([0-9a-f]{64}))?$/.exec(location.hash) ?? [];
  for (const part of ["start-view", "history-view", "plan-view", "session-actions"]) byId(part).hidden = true;
  for (const link of document.querySelectorAll("nav a")) link.setAttribute("aria-current", !id && link.hash === (kind ? "#/runs" : "#/new"));
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  fill(byId("subtitle"));
  fill(byId("notice"));
  planner.close();
  if (!api.key) return byId("key-dialog").showModal();
  try {
    byId("plan-view").hidden = !id;
    if (id) await (kind === "runs" ? watcher.open(id, signal) : showSession(id, planner, watcher, signal));
    else await (kind ? showHistory() : start.show());
  } catch (error) {
    if (signal.aborted) return;
    if (!id || !(error instanceof ApiError)) return complain(error);
    watcher.setStatus("Failed", error.message);
  }
}

onSubmit(byId("key-dialog"), async ({ key, keep }) => {
  api.key = key.trim();
  await api.call("GET", "/v2/runs?limit=1").catch((error) => {
    throw error.code === 401 ? new Error("The service did not accept this key.") : error;
  });
  keepKey(api.key, keep);
  openAddress();
});
byId("change-key").addEventListener("click", () => byId("key-dialog").showModal());
byId("forget-key").addEventListener("click", () => {
  keepKey("", false);
  location.reload();
});
addEventListener("hashchange", openAddress);
api.key = sessionStorage.getItem("milkrun.key") || recall("milkrun.key", "");
openAddress();
