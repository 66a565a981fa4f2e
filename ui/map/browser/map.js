// One map: it outlives reruns, and queues what the visitor does until Python has acknowledged it.
const RESEND_MS = 15000;
const KEYS = "Arrows move the map, and Enter clicks at the cross. Tab reaches markers and corners, which arrows then move.";
// Where each map was left, for when the visitor comes back to its page or tab.
const lastViews = new Map();

class MapView {
  constructor(parent) {
    Object.assign(this, { pending: [], selected: null, dragging: false, numbered: 0 });
    this.root = element("div", "wp-map");
    const [bar, stage, canvas] = ["wp-tools", "wp-stage", "wp-canvas"].map((name) => element("div", name));
    this.card = element("div", "wp-card");
    this.card.role = "status";
    this.legend = element("div", "wp-legend");
    stage.append(canvas, this.card);
    this.root.append(bar, stage, this.legend);
    parent.append(this.root);

    const renderer = L.canvas({ tolerance: matchMedia("(pointer: coarse)").matches ? 10 : 4, padding: 0.3 });
    const zooming = { zoomSnap: 0.25, minZoom: 1, maxZoom: 19, scrollWheelZoom: false, zoomAnimation: false };
    this.map = L.map(canvas, { renderer, keyboardPanDelta: 20, ...zooming }).setView([0, 0], 1);
    canvas.ariaLabel = "Map";
    stage.append(element("div", "wp-keys", KEYS));
    this.addControls();
    this.layers = new Layers(this);
    this.markers = new Markers(this);
    this.tools = new Tools(this, bar);
    this.listen(canvas);
  }

  addControls() {
    const { map } = this;
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    const fit = element("a", "wp-fit");
    Object.assign(fit, { href: "#", role: "button", title: "Show everything", ariaLabel: "Show everything" });
    L.DomEvent.disableClickPropagation(fit).on(fit, "click", (event) => (L.DomEvent.stop(event), this.fit()));
    map.zoomControl.getContainer().append(fit);
  }

  listen(canvas) {
    const { map } = this;
    this.listening = new AbortController();
    const { signal } = this.listening;
    window.addEventListener("windplan-layer", () => this.redraw(), { signal });
    window.addEventListener("windplan-recovered", () => this.flush(), { signal });
    this.root.addEventListener("keydown", ({ key }) => key === "Escape" && this.tools.use(null));
    canvas.addEventListener("keydown", ({ key, target }) => key === "Enter" && target === canvas && this.clickMiddle());
    // Leaflet focuses the map on a press. Scrolling it into view then would move it under the pointer.
    canvas.focus = () => HTMLElement.prototype.focus.call(canvas, { preventScroll: true });
    // The wheel scrolls the page until the map has been clicked.
    canvas.addEventListener("pointerdown", () => map.scrollWheelZoom.enable());
    canvas.addEventListener("pointerleave", () => map.scrollWheelZoom.disable());
    this.resizing = new ResizeObserver(() => {
      map.invalidateSize();
      if (this.isFitted) this.fit();
    });
    this.resizing.observe(canvas);
    map.on("movestart", () => (this.isFitted = false));
    this.resending = setInterval(() => Date.now() - this.sentAt > RESEND_MS && this.flush(), RESEND_MS);
  }

  update(data, trigger) {
    const before = this.data;
    Object.assign(this, { data, trigger });
    this.pending = this.pending.filter(({ number }) => number > data.handled);
    this.root.style.setProperty("--wp-height", `${data.height}px`);
    const [red, green, blue] = getComputedStyle(this.root).color.match(/[\d.]+/g).map(Number);
    this.root.classList.toggle("wp-dark", red + green + blue > 384);
    this.map.invalidateSize();
    this.showBackground();
    this.place(before);
    // A change made beside the map may have moved or renumbered what is selected.
    const content = ({ view, layers, markers }) => JSON.stringify([view, layers.map((each) => each.digest), markers]);
    const keepsShape = this.corners && before.view === data.view && this.layers.isAmong(this.selected, data.layers);
    if (before?.handled === data.handled && content(before) !== content(data) && !keepsShape) this.select(null);
    this.tools.show(data.tools, data.buttons);
    this.redraw();
  }

  place(before) {
    const { key, view, extent } = this.data;
    const last = lastViews.get(key);
    if (!before && last?.view === view && last.extent === `${extent}`) this.map.setView(last.centre, last.zoom);
    else if (before?.view !== view) this.fit();
    else if (`${before.extent}` !== `${extent}` && !this.map.getBounds().intersects(extent)) this.fit();
  }

  fit() {
    const isOnePoint = `${this.data.extent[0]}` === `${this.data.extent[1]}`;
    const padding = { paddingTopLeft: [24, 56], paddingBottomRight: [40, 24] };
    this.map.fitBounds(this.data.extent, { ...padding, animate: false, maxZoom: isOnePoint ? 7 : 18 });
    this.isFitted = true;
  }

  showBackground() {
    const { tiles, credits } = this.data;
    if (tiles?.url !== this.tilesUrl) {
      this.tilesUrl = tiles?.url;
      this.tiles?.remove();
      const options = { maxZoom: 19, referrerPolicy: "origin", updateWhenIdle: true, keepBuffer: 1 };
      this.tiles = tiles ? L.tileLayer(tiles.url, options).addTo(this.map) : null;
    }
    const { attributionControl } = this.map;
    for (const old of this.credited ?? []) attributionControl.removeAttribution(old);
    const isRepeated = !tiles || credits.some((credit) => credit.includes(tiles.credit));
    this.credited = (isRepeated ? credits : [tiles.credit, ...credits]).map((words) => {
      const credit = element(words.includes("OpenStreetMap") ? "a" : "span", "", words);
      Object.assign(credit, { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener" });
      return credit.outerHTML;
    });
    for (const credit of this.credited) attributionControl.addAttribution(credit);
  }

  redraw() {
    this.root.ariaBusy = this.pending.length > 0;
    this.layers.show(this.data.layers);
    // What Python sent is older than what the visitor has done since.
    if (!this.pending.length && !this.dragging) {
      const markers = JSON.stringify([this.data.markers, this.data.handled]);
      if (markers !== this.drawnMarkers) this.markers.show(this.data.markers);
      this.drawnMarkers = markers;
      this.root.classList.remove("wp-locked");
    }
    this.legend.replaceChildren(...this.markers.legend(), ...this.layers.legend());
    this.say();
  }

  // For the keyboard: as a click on the cross in the map's middle.
  clickMiddle() {
    const { map, tools } = this;
    if (tools.active) return tools.enter(map.getCenter());
    const { left, top, width, height } = map.getContainer().getBoundingClientRect();
    const click = new MouseEvent("click", { bubbles: true, clientX: left + width / 2, clientY: top + height / 2 });
    map.getPane("overlayPane").querySelector("canvas")?.dispatchEvent(click);
  }

  pick(chosen, corners, closed) {
    this.select(chosen, corners, closed);
    if (chosen.selects) this.send({ action: "select", target: chosen.target, index: chosen.index });
  }

  select(chosen, corners = null, closed = false) {
    this.corners?.group.remove();
    this.selected = chosen;
    this.corners = corners && corners.length <= MOST_HANDLES ? new Corners(this, chosen, corners, closed) : null;
    this.say();
  }

  // The card on the map: a complaint, else the tool in use, else what is selected, else the page's note.
  say(complaint = "") {
    const { selected, tools, data } = this;
    let [words, choices] = [this.pending.length ? "Working…" : data.note, []];
    if (selected) {
      const { target, index } = selected;
      words = (this.layers.tipOf(selected) ?? selected.tip) + (this.corners ? " Drag a corner, or double-click it away." : "");
      choices = selected.actions.map((action) => button(action, () => this.act({ action, target, index })));
    } else if (tools.active) [words, choices] = [tools.active.hint, tools.choices()];
    const isAlarm = Boolean(complaint) || (data.alarm && words === data.note);
    const said = JSON.stringify([complaint || words, choices.map((each) => each.textContent), selected]);
    // A button that is replaced between press and release loses its click.
    if (said !== this.said) this.card.replaceChildren(element("span", "", complaint || words), ...choices);
    this.said = said;
    this.card.hidden = !(complaint || words || choices.length);
    this.card.classList.toggle("wp-alarm", isAlarm);
  }

  // A button may renumber things, so nothing else can be picked until Python has answered.
  act(event) {
    this.root.classList.add("wp-locked");
    this.select(null);
    this.send(event);
  }

  send(event, points = []) {
    this.numbered = Math.max(this.numbered, this.data.handled) + 1;
    this.pending.push({ ...event, number: this.numbered, points: points.map(({ lat, lng }) => [lat, lng]) });
    this.root.ariaBusy = true;
    this.say();
    this.flush();
  }

  flush() {
    this.sentAt = Date.now();
    if (this.pending.length) this.trigger("events", this.pending);
  }

  remove() {
    const { map, data } = this;
    const left = { view: data.view, extent: `${data.extent}`, centre: map.getCenter(), zoom: map.getZoom() };
    lastViews.set(data.key, this.isFitted ? null : left);
    clearInterval(this.resending);
    this.listening.abort();
    this.resizing.disconnect();
    map.remove();
    this.root.remove();
  }
}

window.windplanMap = ({ parentElement, data, setTriggerValue }) => {
  const view = (parentElement.windplanView ??= new MapView(parentElement));
  view.update(data, setTriggerValue);
  return () => {
    if (parentElement.windplanView === view) view.remove();
    delete parentElement.windplanView;
  };
};
window.dispatchEvent(new Event("windplan-map"));

export default function () {}
