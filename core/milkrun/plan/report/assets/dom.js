// Elements and formats. Text reaches the page only as text nodes, so an id can never become markup.

const DAY = 86400;
const byId = (id) => document.getElementById(id);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null && value !== false) node.setAttribute(name, value);
  }
  return fill(node, children);
}

function fill(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const swatch = (colour) => html("i", { class: "swatch", style: `background:${colour}` });

/** Attributes that make a row work as a button, by mouse and by keyboard. */
function pressable(action) {
  const keydown = (event) => {
    if (event.target !== event.currentTarget || (event.key !== "Enter" && event.key !== " ")) return;
    event.preventDefault();
    action(event);
  };
  return { tabindex: 0, click: action, keydown };
}

/** A list that draws its first entries only, with a button for more. */
function shortList(items, draw, first = 8) {
  const list = html("ul", { class: "list" }, items.slice(0, first).map(draw));
  const more = html("button", { class: "link", click: showMore });
  function label() {
    more.textContent = `Show ${count(Math.min(500, items.length - list.children.length))} more`;
    more.hidden = list.children.length >= items.length;
  }
  function showMore() {
    list.append(...items.slice(list.children.length, list.children.length + 500).map(draw));
    label();
  }
  label();
  return [list, more];
}

const numberFormats = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
const count = (value, digits = 0) => numberFormats[digits].format(value);
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
/** "DrivingHours" as "Driving hours". */
const words = (name) => name.replace(/([a-z])([A-Z])/g, (_, last, first) => `${last} ${first.toLowerCase()}`);
const twoDigits = (value) => String(value).padStart(2, "0");
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

const dayOf = (seconds) => Math.floor(seconds / DAY) + 1;

function clock(seconds) {
  const minutes = Math.floor((((seconds % DAY) + DAY) % DAY) / 60);
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${count(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)}`;
}

/** The date of a day of the plan, whose first date is in ISO 8601. */
function dateName(firstDate, day = 1) {
  const date = new Date(Date.parse(firstDate) + (day - 1) * DAY * 1000);
  const options = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
  return date.toLocaleDateString("en-GB", options).replace(",", "");
}

const dayName = (day, firstDate) => (firstDate ? `Day ${day} · ${dateName(firstDate, day)}` : `Day ${day}`);

/** A moment in the reader's own time zone. */
const moment = (unix) => new Date(unix * 1000).toLocaleString("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

/** What the browser keeps between visits. One that is full, or keeps nothing, only forgets. */
function remember(name, value) {
  try {
    if (value == null) localStorage.removeItem(name);
    else localStorage.setItem(name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

function recall(name, otherwise = null) {
  try {
    return JSON.parse(localStorage.getItem(name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Scrolls a row into its own pane, leaving the page where it is. */
function reveal(row, pane) {
  if (!row) return;
  const top = row.getBoundingClientRect().top - pane.getBoundingClientRect().top;
  if (top < 30 || top > pane.clientHeight - row.offsetHeight) pane.scrollTop += top - pane.clientHeight / 2;
}
