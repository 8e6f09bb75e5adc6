// The fleet's form. The browser keeps it, and the service reads it as it reads a workbook's sheets.

// Each field is a heading of such a sheet, a label, the kind of input, and its first value.
const DEPOT_FIELDS = [
  ["IdString", "Depot", "text", "Depot"],
  ["LocationLatLong", "Position", "position"],
  ["Address", "or address", "text"],
  ["Opens", "Opens", "time", "06:00"],
  ["Closes", "Closes", "time", "21:00"],
  ["Loading time (min)", "Loading, min", "number", "10"],
];
const VEHICLE_FIELDS = [
  ["IdString", "Vehicle", "text", "Van"],
  ["How many", "How many", "number", "2"],
  ["Base", "Depot", "depot"],
  ["StartTime", "From", "time", "07:00"],
  ["EndTime", "Until", "time", "18:00"],
  ["Max hours", "Hours at most", "number", "10"],
  ["CostPerDay", "Cost a day", "number", "40"],
  ["CostPerKm", "Cost a km", "number", "0.35"],
  ["CostPerHour", "Pay an hour", "number", "15"],
  ["Driver skills", "Driver's skills", "text"],
];

const newEntry = (fields) => Object.fromEntries(fields.map(([heading, , , first = ""]) => [heading, first]));

class FleetForm {
  /** `file` is a fleet in JSON, which stands in for the form. */
  fleet = recall("milkrun.fleet") ?? { format: 1, depots: [newEntry(DEPOT_FIELDS)], vehicles: [newEntry(VEHICLE_FIELDS)], loads: {}, file: null };
  ordersLoads = {};

  constructor(map, onChange) {
    Object.assign(this, { map, onChange });
    byId("fleet-form").addEventListener("submit", (event) => event.preventDefault());
  }

  /** Labels by heading: of the capacities that are filled in, and of those that these orders call for. */
  get loads() {
    const filledIn = Object.entries(this.fleet.loads).filter(([heading]) => this.fleet.vehicles.some((vehicle) => vehicle[heading]));
    return { ...Object.fromEntries(filledIn), ...this.ordersLoads };
  }

  get vehicleFields() {
    const capacities = Object.entries(this.loads).map(([heading, label]) => [heading, `Carries: ${label}`, "number"]);
    return [...VEHICLE_FIELDS.slice(0, 2), ...capacities, ...VEHICLE_FIELDS.slice(2)];
  }

  get isSetUp() {
    return Boolean(this.fleet.file) || this.fleet.depots.every((depot) => depot.LocationLatLong || depot.Address);
  }

  get places() {
    return this.fleet.file ? [] : this.fleet.depots.map((depot) => ({ name: depot.IdString, at: readPosition(depot.LocationLatLong) })).filter(({ at }) => at);
  }

  /** What POST /v2/sheets takes of the fleet. `date` is ISO 8601, or empty. */
  keys(date) {
    const { file, depots, vehicles } = this.fleet;
    const dated = date ? { PlanDate: date } : {};
    if (file) return { Fleet: { ...file.request, ...dated } };
    if (!this.isSetUp) return { Fleet: dated };
    const sheet = (entries, fields) => {
      const used = fields.filter(([heading]) => entries.some((entry) => entry[heading]));
      return entries.map((entry) => Object.fromEntries(used.map(([heading]) => [heading, entry[heading] ?? ""])));
    };
    const based = vehicles.map((vehicle) => ({ ...vehicle, Base: depots.some((depot) => depot.IdString === vehicle.Base) ? vehicle.Base : depots[0].IdString }));
    const FleetSheets = {
      Depots: sheet(depots, DEPOT_FIELDS),
      Vehicles: sheet(based, this.vehicleFields),
      ...(date && { Settings: [{ Setting: "PlanDate", Value: date }] }),
    };
    return { Fleet: dated, FleetSheets };
  }

  /** A fleet that is used every day has no date of its own. */
  useFile(name, request) {
    const undated = Object.entries(request).filter(([key]) => key.toLowerCase() !== "plandate");
    this.change(() => (this.fleet.file = { name, request: Object.fromEntries(undated) }));
  }

  change(edit, redraw = true) {
    edit();
    this.fleet.loads = this.loads;
    if (!remember("milkrun.fleet", this.fleet)) notify("This browser cannot keep the fleet for next time.", "warning");
    if (redraw) this.draw();
    this.onChange();
  }

  /** Fits the form to a reading of the orders. */
  follow({ loads, ownFleet, vehicles }) {
    const shape = JSON.stringify([loads, ownFleet]);
    this.ordersLoads = Object.fromEntries(ownFleet ? [] : loads.map(({ Heading, Capacity }) => [Capacity, Heading]));
    this.ownFleet = ownFleet && !this.fleet.file;
    if (shape !== this.shape && !byId("fleet-form").contains(document.activeElement)) this.draw();
    this.shape = shape;
    const source = this.fleet.file ? `from ${this.fleet.file.name}` : this.ownFleet ? "from the workbook" : "kept in this browser for next time";
    byId("fleet-summary").textContent = this.isSetUp || this.ownFleet ? [vehicles && plural(vehicles, "vehicle"), source].filter(Boolean).join(", ") : "Set it up once: say where the depot is, and what the vehicles carry.";
    if (!this.isSetUp && !this.ownFleet) byId("fleet").open = true;
  }

  draw() {
    const { fleet } = this;
    if (fleet.file) return fill(byId("fleet-form"), button("Use the form instead", () => this.change(() => (fleet.file = null))));
    if (this.ownFleet) return fill(byId("fleet-form"), html("p", {}, "The workbook has a sheet of vehicles. Change them there, and drop it again."));
    const vehicleFields = this.vehicleFields.filter(([, , kind]) => kind !== "depot" || fleet.depots.length > 1);
    fill(byId("fleet-form"), this.list(fleet.depots, DEPOT_FIELDS, "depot"), this.list(fleet.vehicles, vehicleFields, "kind of vehicle"));
  }

  list(entries, fields, noun) {
    const remove = (entry) => entries.length > 1 && button("Remove", () => this.change(() => entries.splice(entries.indexOf(entry), 1)));
    const add = () => this.change(() => entries.push({ ...entries.at(-1), IdString: `${fields[0][1]} ${String.fromCharCode(65 + (entries.length % 26))}`, LocationLatLong: "", Address: "" }));
    return html(
      "fieldset",
      {},
      entries.map((entry) => html("div", { class: "entry" }, fields.map((field) => this.field(entry, field)), remove(entry))),
      button(`Add a ${noun}`, add, { class: "link" }),
    );
  }

  field(entry, [key, label, kind]) {
    const change = ({ target }) => this.change(() => (entry[key] = target.value.trim()), key === "IdString" && this.fleet.depots.length > 1 && this.fleet.depots.includes(entry));
    if (kind === "depot") {
      const options = this.fleet.depots.map(({ IdString }) => html("option", { selected: IdString === entry[key] }, IdString));
      return html("label", {}, label, html("select", { change }, options));
    }
    const own = { position: { placeholder: "latitude, longitude" }, number: { type: "number", min: 0, step: "any" }, time: { type: "time" } }[kind];
    const pick = async () => {
      const at = await pickPlace(this.map, entry.IdString);
      if (at) this.change(() => (entry[key] = position(at)));
    };
    return [html("label", { class: kind }, label, html("input", { value: entry[key], change, ...own })), kind === "position" && button("Pick on the map", pick)];
  }
}
