// The buttons above the map, and drawing with them.
const SKETCH = { color: "#0072B2", weight: 2.5, dashArray: "6 5", fillOpacity: 0.08, interactive: false };
const LEAST_CORNERS = { line: 2, polygon: 3 };

class Tools {
  constructor(view, bar) {
    Object.assign(this, { view, bar, active: null, corners: [], offered: "", buttons: new Map() });
    this.sketch = L.layerGroup().addTo(view.map);
    view.map.on("click", ({ latlng }) => (this.active ? this.click(latlng) : view.select(null)));
    view.map.on("mousemove", ({ latlng }) => this.corners.length && this.outline.setLatLngs([...this.corners, latlng]));
    view.map.getContainer().addEventListener("pointerdown", (event) => this.startBox(event));
  }

  show(tools, buttons) {
    const offered = JSON.stringify([tools, buttons]);
    if (offered === this.offered) return;
    const starting = tools.find((tool) => tool.starts_on && !this.buttons.has(tool.label));
    this.offered = offered;
    this.buttons = new Map(
      tools.map((tool) => [tool.label, button(tool.label, (event) => this.toggle(tool, event))]),
    );
    const others = buttons.map((action) => button(action, () => this.view.act({ action })));
    const folded = tools.filter((tool) => tool.folded && !this.isUnfolded).map(({ label }) => this.buttons.get(label));
    const more = button("More…", () => {
      this.isUnfolded = true;
      more.replaceWith(...folded);
    });
    const shown = [...this.buttons.values()].filter((each) => !folded.includes(each));
    this.bar.replaceChildren(...shown, ...(folded.length ? [more] : []), ...others);
    if (starting || (this.active && !this.buttons.has(this.active.label))) this.use(starting ?? null);
    this.mark();
  }

  toggle(tool, event) {
    this.use(this.active?.label === tool.label ? null : tool);
    // Pressed by a key, so the keys go on to the map.
    if (this.active && !event.detail) this.view.map.getContainer().focus();
  }

  mark() {
    for (const [label, made] of this.buttons) made.ariaPressed = label === this.active?.label;
  }

  use(tool) {
    const { map } = this.view;
    Object.assign(this, { active: tool, corners: [] });
    this.sketch.clearLayers();
    this.mark();
    map.getContainer().dataset.gesture = tool?.gesture ?? "";
    map.dragging[tool?.gesture === "box" ? "disable" : "enable"]();
    map.doubleClickZoom[tool ? "disable" : "enable"]();
    this.view.select(null);
  }

  click(at) {
    const { gesture } = this.active;
    if (gesture === "point") this.finish([at]);
    else if (gesture !== "box") this.setCorners([...this.corners, at]);
  }

  // Enter on the map. A second one at the same spot ends a line or an outline, and a box takes two corners.
  enter(at) {
    const { corners, active } = this;
    if (active.gesture === "box") return corners.length ? this.finish([corners[0], at]) : this.setCorners([at]);
    return corners.at(-1)?.equals(at) ? this.close() : this.click(at);
  }

  setCorners(corners) {
    this.corners = corners;
    this.sketch.clearLayers();
    this.outline = (this.active.gesture === "line" ? L.polyline : L.polygon)(corners, SKETCH).addTo(this.sketch);
    // The second click of a double click lands on the last handle, and so finishes.
    corners.forEach((at, i) => {
      const ends = i === 0 || i === corners.length - 1;
      handle(at, "wp-corner").addTo(this.sketch).on("click", () => ends && this.close());
    });
    this.view.say();
  }

  close() {
    if (this.corners.length < LEAST_CORNERS[this.active.gesture]) return;
    if (this.active.gesture === "polygon" && crossesItself(this.corners)) {
      this.view.say("The edges cross. Go back, and click the corners in order round the edge.");
    } else this.finish(this.corners);
  }

  startBox(down) {
    if (this.active?.gesture !== "box" || down.button || down.target.closest(".leaflet-control")) return;
    const { map } = this.view;
    const start = map.mouseEventToLatLng(down);
    const box = L.rectangle([start, start], SKETCH).addTo(this.sketch);
    const listening = new AbortController();
    const on = (name, listener) => window.addEventListener(name, listener, { signal: listening.signal });
    on("pointermove", (event) => box.setBounds([start, map.mouseEventToLatLng(event)]));
    on("pointercancel", () => (listening.abort(), box.remove()));
    on("pointerup", (event) => {
      listening.abort();
      if (this.active) this.finish([start, map.mouseEventToLatLng(event)]);
    });
  }

  finish(points) {
    const tool = this.active;
    this.use(tool.stays_on ? tool : null);
    this.view.send({ action: tool.label }, points);
  }

  // What the card offers while a tool is in use.
  choices() {
    const { corners, active } = this;
    const finish = corners.length >= LEAST_CORNERS[active.gesture] ? [button("Finish", () => this.close())] : [];
    const back = corners.length ? [button("Back", () => this.setCorners(corners.slice(0, -1)))] : [];
    return [...finish, ...back, button(active.stays_on ? "Done" : "Cancel", () => this.use(null))];
  }
}
