// The few things that can be dragged: turbines, homes, places.
const SYMBOLS = {
  dot: "",
  turbine: "M12 12V4.5M12 12l6.5 3.75M12 12l-6.5 3.75",
  home: "M6 12l6-5.5 6 5.5M8 11v6h8v-6",
  plug: "M13.5 5.5L8.5 12.5h7L10.5 18.5",
};
const LABEL_ROOM_PX = [64, 18];

function symbol(name, colour) {
  const made = element("span", "wp-symbol");
  made.style.background = colour;
  made.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${SYMBOLS[name]}"/></svg>`;
  return made;
}

class Markers {
  constructor(view) {
    this.view = view;
    this.group = L.layerGroup().addTo(view.map);
    this.shown = [];
    view.map.on("zoomend", () => this.thinLabels());
  }

  show(wanted) {
    this.shown = wanted;
    keepingFocus(this.group, () => {
      this.group.clearLayers();
      for (const each of wanted) this.group.addLayer(this.build(each));
    });
    this.thinLabels();
  }

  build(each) {
    const html = element("div", each.at_fault ? "wp-at-fault" : "");
    html.append(symbol(each.symbol, each.colour), element("span", "wp-label", each.label));
    const icon = L.divIcon({ html, className: `wp-marker wp-${each.symbol}-marker`, iconSize: [28, 28] });
    const marker = L.marker(each.at, { icon, draggable: each.movable, autoPanOnFocus: false });
    const { target, index } = each;
    if (each.tip) marker.bindTooltip(element("span", "", each.tip), { direction: "top", offset: [0, -12] });
    marker.on("add", () => marker.getElement().setAttribute("aria-label", each.tip));
    marker.on("click keypress", () => this.view.pick(each));
    marker.identity = `${target} ${index}`;
    if (each.movable) movableByKeys(marker, this.view.map);
    if (each.actions.includes("Remove")) onDeleteKey(marker, () => this.view.act({ action: "Remove", target, index }));
    marker.on("dragstart", () => {
      marker.unbindTooltip();
      this.view.select(null);
      this.view.dragging = true;
    });
    marker.on("dragend", () => {
      this.view.dragging = false;
      this.view.send({ action: "move", target, index }, [marker.getLatLng()]);
    });
    return marker;
  }

  // A label shows only where it covers no other marker.
  thinLabels() {
    const markers = this.group.getLayers();
    const points = markers.map((marker) => this.view.map.project(marker.getLatLng()));
    const [wide, high] = LABEL_ROOM_PX;
    points.forEach(({ x, y }, i) => {
      const covers = points.some((p, j) => j !== i && p.x >= x && p.x - x < wide && Math.abs(p.y - y) < high);
      markers[i].getElement()?.classList.toggle("wp-crowded", covers);
    });
  }

  legend() {
    const named = new Map(this.shown.filter((each) => each.legend).map((each) => [each.legend, each]));
    return [...named].map(([name, each]) => {
      const entry = element("span", "wp-entry");
      entry.append(symbol(each.symbol, each.colour), name);
      return entry;
    });
  }
}
