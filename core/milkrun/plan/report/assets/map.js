// The map. All routes share one canvas, which is dimmed as a whole while the chosen route is drawn above it.

const baseMap = (url) => L.tileLayer(url, { maxZoom: 19, attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors' });

function newMap(id) {
  const map = L.map(id, { zoomSnap: 0.1, maxZoom: 19, scrollWheelZoom: false, fadeAnimation: false }).setView([30, 0], 2);
  // The wheel scrolls the page until the map has been clicked.
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.on("blur", () => map.scrollWheelZoom.disable());
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false }).addTo(map);
  new ResizeObserver(() => byId(id).clientWidth && map.invalidateSize()).observe(byId(id));
  return map;
}

class RouteMap {
  constructor(viewer, tiles) {
    this.viewer = viewer;
    this.map = newMap("map");
    this.map.on("click", () => viewer.choose(null));
    this.map.createPane("chosen").style.zIndex = 450;
    this.canvas = L.canvas({ tolerance: 4 });
    this.above = L.svg({ pane: "chosen" });
    this.all = L.featureGroup().addTo(this.map);
    this.chosen = L.featureGroup().addTo(this.map);
    this.all.on("click", ({ propagatedFrom: { options }, originalEvent }) => {
      if (options.step) viewer.press(options.route, options.step, originalEvent);
      else if (options.route) viewer.choose(options.route);
      else if (options.unplanned) viewer.locate(options.unplanned, originalEvent);
    });
    // Leaflet reads a string as HTML, so tooltips are given elements.
    this.all.bindTooltip(({ options }) => html("span", {}, options.label()), { sticky: true });
    if (tiles) this.addBaseMap(tiles);
  }

  addBaseMap(url) {
    const layer = baseMap(url).addTo(this.map);
    byId("base-map").hidden = false;
    byId("base-map").addEventListener("change", ({ target }) => (target.checked ? layer.addTo(this.map) : layer.remove()));
  }

  /** Keeps a plan that crosses the 180th meridian in one piece. */
  place([lat, lon]) {
    this.meridian ??= lon;
    return [lat, lon + 360 * Math.round((this.meridian - lon) / 360)];
  }

  dot(at, options) {
    const shared = { renderer: this.canvas, bubblingMouseEvents: false, fillOpacity: 1 };
    L.circleMarker(this.place(at), { ...shared, ...options }).addTo(this.all);
  }

  draw(routes, unplanned) {
    this.all.clearLayers();
    this.meridian = null;
    const crowding = sum(routes.map((route) => route.stops.length)) / byId("map").clientWidth;
    const [radius, weight] = crowding > 1.5 ? [2.2, 1.2] : crowding > 0.3 ? [3.2, 1.8] : [4.2, 2.4];
    for (const route of routes) {
      const label = () => `${route.vehicle} · ${plural(route.stops.length, "job")} · ${count(route.km, 1)} km`;
      const style = { color: route.colour, weight, opacity: 0.85, renderer: this.canvas, bubblingMouseEvents: false };
      L.polyline(route.path.map((at) => this.place(at)), { ...style, route, label }).addTo(this.all);
    }
    const depots = new Map();
    for (const route of routes) {
      const label = () => `${route.vehicle} ${route.resumed ? `goes on from here at ${clock(route.steps[0].start)}` : "starts here"}`;
      if (route.resumed) {
        const icon = L.divIcon({ className: "pin vehicle", iconSize: [16, 16], html: html("b", { style: `background:${route.colour}` }) });
        L.marker(this.place(route.path[0]), { icon, route, label, keyboard: false }).addTo(this.all);
      } else if (route.path.length) this.dot(route.path[0], { radius: radius + 2, weight, color: "#17202e", fillColor: route.colour, route, label });
      for (const step of route.steps.filter((step) => step.at)) {
        if (step.type === "LOAD_UNLOAD") depots.set(String(step.at), step);
        if (step.job === null) continue;
        const label = () => `${describe(step)} · ${span(step)} · ${route.vehicle}`;
        this.dot(step.at, { radius, weight: weight / 2, color: "#fff", fillColor: route.colour, route, step, label });
      }
    }
    for (const job of unplanned) {
      const at = this.viewer.jobs.get(job.id)?.LatLon;
      const [state, color] = job.Code === "OUTSOURCED" ? ["Outsourced", "#5b6678"] : ["Unplanned", "#d92d20"];
      const label = () => `${state}: ${job.id}${job.Message ? ` · ${job.Message}` : ""}`;
      if (at) this.dot(at, { radius: radius + 1, weight, color, fillColor: "#fff", label, unplanned: job });
    }
    byId("vehicle-key").hidden = !routes.some((route) => route.resumed);
    byId("depot-key").hidden = !depots.size;
    for (const step of depots.values()) {
      const icon = L.divIcon({ className: "pin depot", iconSize: [16, 16] });
      const label = () => String(step.action.Depot ?? "Depot");
      L.marker(this.place(step.at), { icon, label, keyboard: false }).addTo(this.all);
    }
  }

  pickOut(route) {
    this.chosen.clearLayers();
    byId("map").classList.toggle("dimmed", Boolean(route));
    if (!route) return;
    const path = route.path.map((at) => this.place(at));
    for (const [color, weight] of [["#fff", 7], [route.colour, 3.5]]) {
      L.polyline(path, { color, weight, renderer: this.above, interactive: false }).addTo(this.chosen);
    }
    for (const step of route.steps.filter((step) => step.at && (step.job !== null || step.kind === "overnight"))) {
      const face = html("b", { style: `background:${route.colour}` }, step.number ?? "☾");
      // An overnight is mostly spent at a stop, so its pin stands beside that stop's.
      const icon = L.divIcon({ className: "pin stop", iconSize: [20, 20], iconAnchor: [step.number ? 10 : -8, 10], html: face });
      L.marker(this.place(step.at), { icon, keyboard: false })
        .bindTooltip(() => html("span", {}, `${describe(step)} · ${span(step)}`))
        .on("click", ({ originalEvent }) => this.viewer.press(route, step, originalEvent))
        .addTo(this.chosen);
    }
  }

  /** Frames the chosen route, or else the whole plan. */
  fit() {
    this.map.invalidateSize();
    const bounds = (this.chosen.getLayers().length ? this.chosen : this.all).getBounds();
    const clear = { paddingTopLeft: [28, 54], paddingBottomRight: [28, 28] };
    if (bounds.isValid()) this.map.fitBounds(bounds, { ...clear, maxZoom: 16, animate: false });
  }

  point(at, text) {
    this.map.panInside(this.place(at), { padding: [110, 70], animate: false });
    L.tooltip(this.place(at), { content: html("span", {}, text), direction: "top", offset: [0, -8] }).openOn(this.map);
  }

  clearPointer() {
    this.map.eachLayer((layer) => layer instanceof L.Tooltip && layer.remove());
  }
}
