// The request as text. It is sent as typed, never parsed and written again, so that long numeric ids keep their digits.

async function readText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const little = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] && bytes[1] === 0);
  const big = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  return new TextDecoder(little ? "utf-16le" : big ? "utf-16be" : "utf-8", { fatal: true }).decode(bytes);
}

/** Asks for frequent progress, unless the request sets its own pace. Line numbers stay as they were. */
function withLivePace(text) {
  const seconds = Math.min(30, 1 + Math.floor(text.length / 200_000));
  const added = Object.entries({ OutputInterval: seconds, EarlyOutputTime: 1, StatisticsInterval: 1 })
    .filter(([key]) => !new RegExp(`"${key}"\\s*:`, "i").test(text))
    .map(([key, value]) => `"${key}":${value},`)
    .join("");
  const wrapped = /"Command"\s*:\s*"Run"/i.test(text);
  return text.replace(wrapped ? /"Data"\s*:\s*\{(?=\s*")/i : /^\s*\{(?=\s*")/, (opening) => opening + added);
}

/** Where each key and list item starts, by its lower-case path, such as "jobs.3.quantities". */
function offsetsOf(text) {
  const offsets = new Map();
  const path = [];
  const note = (offset) => offsets.set(path.join(".").replace(/^data\./, ""), offset);
  for (const match of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}[\],]|[^\s"{}[\],]+/g)) {
    const [token, string, colon] = match;
    const inList = typeof path.at(-1) === "number";
    if (token === "}" || token === "]") path.pop();
    else if (token === ",") inList && path[path.length - 1]++;
    else if (colon) {
      path[Math.max(0, path.length - 1)] = string.slice(1, -1).toLowerCase();
      note(match.index);
    } else {
      if (inList) note(match.index);
      if (token === "{" || token === "[") path.push(token === "[" ? 0 : "");
    }
  }
  return offsets;
}

const KEY_AND_VALUE = /^(\{?\s*"[^"\n]*"\s*:\s*)?(\[[^[\]\n]*\]|"[^"\n]*"|.?[^,}\]\n]*)/;

/** Adds to each fault the place in `text` that it is about: its key or, for a missing key, its object. */
function placeFaults(text, faults) {
  const offsets = offsetsOf(text);
  return faults.map((fault) => {
    const path = String(fault.Path ?? "").toLowerCase().match(/[^.[\]/$]+/g) ?? [];
    while (path.length && !offsets.has(path.join("."))) path.pop();
    let offset = offsets.get(path.join("."));
    const [, line, column] = /line (\d+),? column (\d+)/.exec(fault.Message) ?? [];
    if (offset === undefined && line) offset = sum(text.split("\n", line - 1).map((row) => row.length + 1)) + Number(column) - 1;
    if (offset === undefined) return fault;
    const [excerpt] = KEY_AND_VALUE.exec(text.slice(offset, offset + 120));
    return { ...fault, offset, excerpt, line: text.slice(0, offset).split("\n").length };
  });
}
