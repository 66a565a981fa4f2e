// Areas, lines and dots, all on one canvas. A layer is built once for each digest.
class Layers {
  constructor(view) {
    this.view = view;
    this.built = new Map();
    this.hidden = new Set();
  }

  show(wanted) {
    const before = this.built;
    this.built = new Map();
    for (const { digest, text } of wanted) {
      const source = text ?? window.windplanLayers?.get(digest)?.text;
      const layer = before.get(digest) ?? (source && this.build(JSON.parse(source)));
      if (layer) this.built.set(digest, layer);
    }
    for (const [digest, layer] of before) if (!this.built.has(digest)) layer.group.remove();
    if ([...before.keys()].join() !== [...this.built.keys()].join()) this.stack();
  }

  stack() {
    for (const { name, group } of this.built.values()) {
      if (this.hidden.has(name)) group.remove();
      else group.addTo(this.view.map).bringToFront();
    }
  }

  build(layer) {
    const style = {
      color: layer.colour,
      weight: layer.width,
      stroke: layer.width > 0,
      fillOpacity: layer.fill,
      dashArray: layer.dashed ? "5 5" : null,
      interactive: layer.tips.length > 0,
      smoothFactor: 0.3,
    };
    const radius = layer.shapes.length > 100 ? 3 : 5;
    const dot = layer.ring_px ? { radius: layer.ring_px } : { radius, weight: 1, fillOpacity: 0.9 };
    const group = L.featureGroup();
    layer.shapes.forEach(({ rings, lines, dots = [] }, index) => {
      const paths = dots.map((at) => L.circleMarker(at, { ...style, ...dot }));
      if (rings) paths.push(L.polygon(rings, style));
      if (lines) paths.push(L.polyline(lines, style));
      for (const path of paths) group.addLayer(Object.assign(path, { index }));
    });
    if (style.interactive) {
      group.bindTooltip((path) => element("span", "", layer.tips[path.index]), { sticky: true });
      group.on("click", (event) => this.pick(layer, event));
    }
    return { ...layer, group };
  }

  pick(layer, event) {
    if (this.view.tools.active) return;
    L.DomEvent.stopPropagation(event);
    const { index } = event.propagatedFrom;
    const { rings = [], lines = [] } = layer.shapes[index];
    const corners = layer.editable ? (rings[0] ?? lines[0]) : null;
    const chosen = { target: layer.name, index, tip: layer.tips[index], actions: layer.actions, selects: layer.selects };
    this.view.pick(chosen, corners, rings.length > 0);
  }

  isAmong({ target }, wanted) {
    const own = [...this.built].filter(([, { name }]) => name === target);
    return own.every(([digest]) => wanted.some((each) => each.digest === digest));
  }

  tipOf({ target, index }) {
    return [...this.built.values()].findLast((each) => each.name === target)?.tips[index];
  }

  legend() {
    const named = new Map([...this.built.values()].filter((each) => each.in_legend).map((each) => [each.name, each]));
    return [...named.values()].map(({ name, colour, fill, dashed, shapes }) => {
      const entry = element("button", "wp-entry");
      const swatch = element("i", shapes[0].rings && fill ? "wp-area" : shapes[0].dots ? "wp-dot" : "wp-line");
      Object.assign(swatch.style, { color: colour, borderStyle: dashed ? "dashed" : "solid" });
      entry.append(swatch, name);
      entry.title = "Show or hide";
      entry.ariaPressed = !this.hidden.has(name);
      entry.addEventListener("click", () => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        entry.ariaPressed = !this.hidden.has(name);
        this.stack();
      });
      return entry;
    });
  }
}
