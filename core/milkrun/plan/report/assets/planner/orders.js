// A spreadsheet of orders, as the service read it: a table to correct, and a map.

const asBase64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result.split(",").at(-1)), onerror: reject });
    reader.readAsDataURL(blob);
  });

/** An address's position, from the geocoder that reads the sheets. */
async function lookUp(address) {
  const Content = await asBase64(new Blob([`Order,Address\r\n1,"${address.replaceAll('"', '""')}"\r\n`]));
  const [row] = (await api.call("POST", "/v2/sheets", { Name: "address.csv", Content })).Rows;
  if (row?.LatLon && !row.Doubt) return row.LatLon;
  throw new Error(`${row?.Doubt ? `That address is in doubt: ${row.Doubt}.` : "That address could not be looked up."} Pick its place on the map.`);
}

/** The reader's advice names the command's flags, and here there are controls instead. */
const forThePage = (message) =>
  message
    .replace(/with --column( "[^"]*")?/g, "under its heading")
    .replace("Correct it, fill in lat and lon, or use --accept-doubtful", "Click the row to confirm it, or to place it on the map")
    .replace(/Add columns lat and lon, or choose a geocoder.*/, "Place it on the map, add columns lat and lon, or ask for a geocoder to be set up");

const UNUSED = "ignore";
const keyName = (key) => ({ IdString: "Order's name", LocationLatLong: "Position", Service: "Kind of job", ServiceVisitDuration: "Time on site", CustomerIdString: "Customer", Type: "Product" })[key] ?? words(key);

class Orders {
  /** The file, and what has been corrected in it. */
  sheet = recall("milkrun.sheet");
  columns = recall("milkrun.columns", {});
  readings = 0;

  constructor(tiles) {
    this.map = newMap("orders-map");
    if (tiles) baseMap(tiles).addTo(this.map);
    this.canvas = L.canvas({ tolerance: 4 });
    this.dots = L.featureGroup().addTo(this.map);
    this.chosen = L.layerGroup().addTo(this.map);
    this.fleet = new FleetForm(this.map, () => this.sheet && this.read());
    byId("plan-date").addEventListener("change", ({ target }) => this.amend(() => (this.sheet.date = target.value)));
    byId("only-faulty").addEventListener("change", () => this.filter());
    byId("put-back").addEventListener("click", () => this.amend(() => (this.sheet.Corrections = this.sheet.Corrections.filter(({ Letter }) => Letter !== "Skip"))));
    byId("plan-sheet").addEventListener("click", ({ target }) => whileBusy(target, () => this.plan()));
  }

  async open(name, blob) {
    if (blob.size > LARGEST_POST * 0.7) throw new ApiError({ Message: `${name} is over the ${count((LARGEST_POST * 0.7) / 1e6, 1)} MB that this page can send. Save it as xlsx, or use milkrun submit.` });
    this.sheet = { Name: name, Content: await asBase64(blob), Corrections: [], date: "" };
    Object.assign(this, { reading: null, framed: false });
    await this.amend(() => {});
  }

  amend(edit) {
    edit();
    if (!remember("milkrun.sheet", this.sheet)) remember("milkrun.sheet", null);
    return this.read();
  }

  read() {
    const { date, ...file } = this.sheet;
    const number = ++this.readings;
    byId("sheet").hidden = false;
    byId("sheet").setAttribute("aria-busy", true);
    fill(byId("readiness"), "Reading…");
    // A remembered choice for a heading that this file lacks would only earn a warning.
    const headings = this.reading?.Columns.map((column) => column.Heading);
    const chosen = Object.entries(this.columns).filter(([heading]) => headings?.includes(heading) ?? true);
    const Columns = Object.fromEntries(chosen.map(([heading, key]) => [`Orders.${heading}`, key]));
    const failed = (error) => ({ Columns: [], Rows: [], Warnings: [], ...this.reading, Request: null, Faults: [{ Message: error.message }] });
    return (this.pending = api.call("POST", "/v2/sheets", { ...file, Columns, ...this.fleet.keys(date) }).catch(failed).then((reading) => {
      if (number !== this.readings) return this.pending;
      // That the file has no vehicles is for the fleet's form to put right.
      const NeedsFleet = reading.OwnFleet === false && !this.fleet.isSetUp;
      this.reading = { ...reading, NeedsFleet, Faults: reading.Faults.filter((fault) => !NeedsFleet || !/has no vehicles/.test(fault.Message)) };
      if (!headings && chosen.some(([heading]) => !reading.Columns.some((column) => column.Heading === heading))) return this.read();
      byId("sheet").removeAttribute("aria-busy");
      return this.draw();
    }));
  }

  correct(Row, Letter, Text) {
    const others = this.sheet.Corrections.filter((one) => one.Row !== Row || one.Letter !== Letter);
    return this.amend(() => (this.sheet.Corrections = [...others, { Sheet: this.reading.Sheet, Row, Letter, Text }]));
  }

  corrected(row, letter) {
    return this.sheet.Corrections.some(({ Row, Letter }) => Row === row && Letter === letter);
  }

  async draw() {
    const { Rows, Faults, Request, Sheet, Columns, NeedsFleet, OwnFleet } = this.reading;
    const own = Columns.filter((column) => column.Sheet === Sheet);
    this.faults = groupBy(Faults.filter((fault) => fault.Sheet === Sheet), (fault) => fault.Row);
    this.fleet.follow({ loads: this.reading.Loads ?? [], ownFleet: OwnFleet, vehicles: Request?.Vehicles?.length });
    byId("drop-title").textContent = this.sheet.Name;
    byId("orders-count").textContent = `(${count(Rows.length)})`;
    byId("plan-date").value = this.sheet.date || (this.reading.PlanDate ?? "");
    const skipped = this.sheet.Corrections.filter(({ Letter }) => Letter === "Skip").length;
    fill(byId("put-back"), `Put back ${plural(skipped, "row")}`).hidden = !skipped;
    byId("only-faulty-choice").hidden = !this.faults.size;
    byId("only-faulty").checked &&= this.faults.size > 0;
    const state = Request ? `${plural(Request.Jobs.length, "order")} ready to plan` : Faults.length ? `${plural(Faults.length, "thing")} to fix first` : NeedsFleet && "Say where the depot is first";
    fill(byId("readiness"), html("strong", { class: Request ? "good" : "bad" }, state));
    this.drawFaults();
    this.drawMap();
    await this.drawTable(own);
    this.choose(this.row?.Number, false);
  }

  drawFaults() {
    const { Faults, Warnings, Sheet, Rows } = this.reading;
    const fault = ({ Sheet: sheet, Row, Message }) => {
      const here = sheet === Sheet && Rows.some((row) => row.Number === Row);
      return html("li", { class: "bad", ...(here && pressable(() => this.choose(Row))) }, forThePage(Message));
    };
    fill(byId("sheet-faults"), shortList(Faults, fault, 5), shortList(Warnings, (warning) => html("li", { class: "warn" }, forThePage(warning)), 3));
  }

  drawMap() {
    this.dots.clearLayers();
    for (const row of this.reading.Rows.filter((row) => row.LatLon)) {
      const bad = this.faults.has(row.Number) || Boolean(row.Doubt);
      L.circleMarker(row.LatLon, { renderer: this.canvas, radius: bad ? 7 : 4.5, weight: 1.5, color: "#fff", fillColor: bad ? "#d92d20" : "#2563eb", fillOpacity: 1 })
        .bindTooltip(() => html("span", {}, row.Id ?? `Row ${row.Number}`))
        .on("click", () => this.choose(row.Number))
        .addTo(this.dots);
    }
    const read = this.reading.Depots?.map(({ IdString, LatLon }) => ({ name: IdString, at: LatLon }));
    for (const { name, at } of read ?? (this.reading.OwnFleet ? [] : this.fleet.places)) {
      L.marker(at, { icon: L.divIcon({ className: "pin depot", iconSize: [16, 16] }), keyboard: false }).bindTooltip(() => html("span", {}, name)).addTo(this.dots);
    }
    const bounds = this.dots.getBounds();
    this.map.invalidateSize();
    if (bounds.isValid() && !bounds.equals(this.framed || null)) this.map.fitBounds((this.framed = bounds), { padding: [30, 30], maxZoom: 15, animate: false });
  }

  /** A column's heading, with how it was read. Tabulator takes a string for HTML, so it is only ever given elements. */
  heading({ Heading, Key, How }) {
    const keys = [...new Set([Key, ...this.reading.Keys].filter(Boolean))];
    const change = ({ target }) => {
      this.columns = Object.fromEntries([...Object.entries(this.columns).filter(([heading]) => heading !== Heading), ...(target.value ? [[Heading, target.value]] : [])]);
      remember("milkrun.columns", this.columns);
      this.read();
    };
    const options = [
      html("option", { value: UNUSED, selected: !Key }, "Not used"),
      Object.hasOwn(this.columns, Heading) && html("option", { value: "" }, "Guess again"),
      keys.map((key) => html("option", { value: key, selected: key === Key }, keyName(key))),
    ];
    return html("div", { title: How }, html("div", {}, Heading), html("select", { change, class: !Key && "unused", "aria-label": `How ${Heading} is read` }, options));
  }

  async drawTable(own) {
    const cell = (letter) => (component) => {
      const number = component.getData().Number;
      const fault = this.faults.get(number)?.find(({ Letter }) => Letter === letter);
      const node = component.getElement();
      node.classList.toggle("faulty", Boolean(fault));
      node.classList.toggle("corrected", this.corrected(number, letter));
      node.title = forThePage(fault?.Message ?? "");
      return html("span", {}, component.getValue() ?? "");
    };
    const widthOf = ({ Letter, Heading, Key }) => {
      const texts = [Heading, `${keyName(Key ?? "Not used")}     `, ...this.reading.Rows.slice(0, 50).map((row) => row.Cells[Letter] ?? "")];
      return Math.min(220, 16 + 7.5 * most(texts.map((text) => text.length)));
    };
    const columns = [
      { field: "Number", title: "Row", width: 52, frozen: true },
      ...own.map((column) => ({ field: `Cells.${column.Letter}`, titleFormatter: () => this.heading(column), formatter: cell(column.Letter), editor: "input", width: widthOf(column) })),
    ];
    if (!this.table) {
      const rowFormatter = (row) => {
        const { Number: number, Doubt } = row.getData();
        row.getElement().classList.toggle("faulty", this.faults.has(number) || Boolean(Doubt));
      };
      this.table = new Tabulator(byId("orders-table"), { index: "Number", height: "100%", columnDefaults: { headerSort: false }, rowFormatter });
      this.built = new Promise((resolve) => this.table.on("tableBuilt", resolve));
      this.table.on("cellEdited", (edited) => this.correct(edited.getData().Number, edited.getField().replace("Cells.", ""), edited.getValue()));
      this.table.on("cellEditing", (edited) => this.choose(edited.getData().Number, false));
      this.table.on("rowClick", (_, row) => this.choose(row.getData().Number, false));
      for (const ending of ["cellEdited", "cellEditCancelled"]) this.table.on(ending, () => this.editEnded?.());
    }
    await this.built;
    // New rows would throw away what is being typed.
    if (document.activeElement.matches(".tabulator-cell input")) await new Promise((resolve) => (this.editEnded = resolve));
    const shape = JSON.stringify([own, this.columns]);
    const holder = byId("orders-table").querySelector(".tabulator-tableholder");
    const { scrollLeft } = holder;
    if (shape !== this.shape) this.table.setColumns(columns);
    this.shape = shape;
    await this.table.replaceData(structuredClone(this.reading.Rows));
    holder.scrollLeft = scrollLeft;
    this.filter();
  }

  filter() {
    if (byId("only-faulty").checked) this.table.setFilter(({ Number: number }) => this.faults.has(number));
    else if (this.table.getFilters().length) this.table.clearFilter();
  }

  choose(number, scroll = true) {
    const row = (this.row = this.reading.Rows.find((one) => one.Number === number));
    this.chosen.clearLayers();
    byId("row-tools").hidden = !row;
    if (!row) return;
    if (scroll) this.table.scrollToRow(number, "center", false).catch(() => {});
    if (row.LatLon) {
      L.circleMarker(row.LatLon, { radius: 13, weight: 3, color: "#17202e", fill: false, interactive: false }).addTo(this.chosen);
      this.map.panInside(row.LatLon, { padding: [40, 40], animate: false });
    }
    const name = `Row ${number}${row.Id ? ` (${row.Id})` : ""}`;
    const pick = async () => {
      const at = await pickPlace(this.map, row.Id ?? `row ${number}`);
      if (at) this.correct(number, "Position", position(at));
    };
    fill(
      byId("row-tools"),
      html("strong", {}, name),
      row.Doubt && row.LatLon && button("It is in the right place", () => this.correct(number, "Position", position(row.LatLon))),
      button("Place it on the map", pick),
      button("Leave this row out", () => this.correct(number, "Skip", "yes")),
    );
  }

  async plan() {
    await this.pending;
    const { Request, Faults, PlanDate, HasRoads, Quantities } = this.reading;
    if (!Request) {
      byId(Faults.length ? "sheet-faults" : "fleet").scrollIntoView({ block: "center" });
      throw new ApiError({ Message: forThePage(Faults[0]?.Message ?? "Say where the depot is, in the fleet's form.") });
    }
    const seconds = Number(byId("plan-seconds").value);
    const request = { CacheMatrices: HasRoads, OutputGeometry: HasRoads, ...(Quantities.length > 0 && Quantities.every(Boolean) && { QuantityNames: Quantities }), ...Request, PlanDate: PlanDate.split("-").reverse().join("/"), TotalRunTime: seconds };
    location.hash = `#/runs/${await api.submit(withLivePace(JSON.stringify(request)))}`;
    // Tomorrow's visit should not open on today's orders.
    remember("milkrun.sheet", null);
  }
}
