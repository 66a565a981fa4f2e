// The library's scripts are joined into one module after Leaflet's; view.py lists them.
const L = window.L;

// Text only ever enters the page through here: Leaflet would read a string as HTML.
function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function button(label, onClick) {
  const made = element("button", "wp-button", label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

function handle(at, className, options = {}) {
  const icon = L.divIcon({ className: `wp-handle ${className}`, iconSize: [24, 24] });
  return L.marker(at, { icon, keyboard: Boolean(options.draggable), zIndexOffset: 1000, ...options });
}

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NUDGE_PX = 8;
const NUDGE_PAUSE_MS = 600;

// Arrow keys drag a marker that has the focus, with the events of a real drag. A pause lets it go.
function movableByKeys(marker, map) {
  let pause = null;
  const release = () => {
    if (pause === null) return;
    clearTimeout(pause);
    pause = null;
    marker.fire("dragend");
  };
  marker.on("keydown", ({ originalEvent: event }) => {
    if (!ARROWS[event.key]) return;
    L.DomEvent.stop(event);
    if (pause === null) marker.fire("dragstart");
    const step = L.point(ARROWS[event.key]).multiplyBy(event.shiftKey ? 1 : NUDGE_PX);
    marker.setLatLng(map.unproject(map.project(marker.getLatLng()).add(step))).fire("drag");
    map.panInside(marker.getLatLng(), { padding: [30, 30], animate: false });
    clearTimeout(pause);
    pause = setTimeout(release, NUDGE_PAUSE_MS);
  });
  marker.on("add", () => marker.getElement().addEventListener("focusout", release));
}

function onDeleteKey(marker, remove) {
  marker.on("keydown", ({ originalEvent: { key } }) => (key === "Delete" || key === "Backspace") && remove());
}

// Draws a group's markers anew, and gives the focus to the one that takes the place of the one that had it.
function keepingFocus(group, draw) {
  const had = group.getLayers().find((each) => each.getElement?.() === document.activeElement)?.identity;
  draw();
  if (had) group.getLayers().find((each) => each.identity === had)?.getElement().focus({ preventScroll: true });
}

function crossesItself(corners) {
  const side = (a, b, c) => Math.sign((b.lng - a.lng) * (c.lat - a.lat) - (b.lat - a.lat) * (c.lng - a.lng));
  const edges = corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]]);
  return edges.some(([a, b], i) =>
    edges.slice(i + 1).some(([c, d]) => side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0),
  );
}
