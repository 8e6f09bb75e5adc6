// The way in: a spreadsheet, a request in JSON, or an example.

class Start {
  editor = new JsonEditor();

  constructor({ tiles, examples }) {
    this.orders = new Orders(tiles);
    const example = ({ name, title, text }) => button(title, () => this.open(new File([text], name)));
    fill(byId("examples"), examples.length > 0 && html("span", {}, "Or try an example:"), examples.map(example));
    byId("choose").addEventListener("click", () => byId("file").click());
    byId("as-json").addEventListener("click", () => this.showOnly("editor"));
    byId("template").addEventListener("click", ({ target }) => whileBusy(target, async () => save("orders.xlsx", await (await api.reply("GET", "/v2/sheets/template")).blob())));
    byId("file").addEventListener("change", ({ target }) => this.open(target.files[0]).finally(() => (target.value = "")));
    for (const type of ["dragover", "dragleave", "drop"]) {
      addEventListener(type, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        byId("drop").classList.toggle("over", type === "dragover");
        if (type === "drop") this.open(event.dataTransfer.files[0]);
      });
    }
  }

  show() {
    byId("start-view").hidden = false;
    if (!this.orders.sheet || !byId("editor").hidden) return;
    this.showOnly("sheet");
    this.orders.read();
  }

  showOnly(part) {
    for (const id of ["editor", "sheet"]) byId(id).hidden = id !== part;
    byId("drop").classList.add("used");
  }

  async open(file) {
    if (!file) return;
    location.hash = "#/new";
    byId("start-view").hidden = false;
    fill(byId("notice"));
    const text = await readText(file).catch(() => "");
    if (!/^\s*\{/.test(text) && !/\.json$/i.test(file.name)) {
      this.showOnly("sheet");
      return this.orders.open(file.name, file).catch(complain);
    }
    const fleet = fleetIn(text);
    if (fleet) {
      this.orders.fleet.useFile(file.name, fleet);
      return notify(`${file.name} has no jobs, so it is kept as your fleet.${this.orders.sheet ? "" : " Now drop the orders."}`);
    }
    if (!text) return notify(`${file.name} is not JSON in UTF-8 or UTF-16.`, "failure");
    this.showOnly("editor");
    this.editor.load(file.name, text);
  }
}

/** The request, if it has vehicles and no jobs. */
function fleetIn(text) {
  if (/"(Jobs|Requests)"\s*:\s*\[\s*\{/i.test(text) || !/"Vehicles"\s*:/i.test(text)) return null;
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
