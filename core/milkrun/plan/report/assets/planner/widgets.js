// Small parts that all of the planner's views use.

const button = (label, click, attributes = {}) => html("button", { type: "button", click, ...attributes }, label);
const tag = (text, style = "") => html("span", { class: `badge ${style}` }, text);
const signed = (value, digits = 2) => `${value < -(10 ** -digits) / 2 ? "−" : "+"}${count(Math.abs(value), digits)}`;
const isoDate = (date) => `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
const isTyping = ({ target }) => target.matches("textarea, select, input:not([type=checkbox])") || Boolean(target.closest("dialog"));

let noticeTimer;

/** Says what has just happened. A failure stays until it is closed. */
function notify(text, style, ...buttons) {
  const close = () => fill(byId("notice"));
  fill(byId("notice"), html("div", { class: style }, html("span", {}, text), buttons, button("×", close, { "aria-label": "Close" })));
  clearTimeout(noticeTimer);
  if (style !== "failure") noticeTimer = setTimeout(close, 8000);
}

const complain = (error) => (error instanceof ApiError ? notify(error.message, "failure") : Promise.reject(error));

async function whileBusy(control, work) {
  control.disabled = true;
  try {
    await work();
  } catch (error) {
    await complain(error);
  } finally {
    control.disabled = false;
  }
}

/** Runs `work` with the values of a dialog's form. The dialog closes if that succeeds, and else says why not. */
function onSubmit(dialog, work) {
  const [form, fault] = [dialog.querySelector("form"), dialog.querySelector(".fault-line")];
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(fault);
    whileBusy(form.querySelector(".primary"), () =>
      work(Object.fromEntries(new FormData(form))).then(() => dialog.close(), (error) => fill(fault, error.message)),
    );
  });
  dialog.addEventListener("close", () => fill(fault));
}

function save(name, content) {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** "53.96, -1.08" as a pair, or null. */
function readPosition(text) {
  const parts = /^\s*(-?\d+(?:\.\d+)?)\s*[,; ]\s*(-?\d+(?:\.\d+)?)\s*$/.exec(text ?? "");
  return parts && Math.abs(parts[1]) <= 90 && Math.abs(parts[2]) <= 180 ? [Number(parts[1]), Number(parts[2])] : null;
}

/** Resolves with the place that is next clicked on a map, or with null on Escape. */
function pickPlace(map, what) {
  const frame = map.getContainer();
  frame.scrollIntoView({ block: "nearest" });
  frame.classList.add("picking");
  return new Promise((resolve) => {
    const listening = new AbortController();
    const end = (at, event) => {
      event?.stopPropagation();
      listening.abort();
      frame.classList.remove("picking");
      fill(byId("notice"));
      resolve(at);
    };
    notify(`Click the map where ${what} is.`, "", button("Cancel", () => end(null)));
    clearTimeout(noticeTimer);
    const click = (event) => {
      if (event.target.closest(".leaflet-control") || map.dragging.moved()) return;
      const { lat, lng } = map.mouseEventToLatLng(event).wrap();
      end([lat, lng], event);
    };
    frame.addEventListener("click", click, { capture: true, signal: listening.signal });
    addEventListener("keydown", (event) => event.key === "Escape" && end(null, event), { capture: true, signal: listening.signal });
  });
}

for (const closer of document.querySelectorAll("dialog [data-close]")) closer.addEventListener("click", () => closer.closest("dialog").close());
