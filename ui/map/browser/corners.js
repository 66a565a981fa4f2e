// Handles on the selected outline: drag a corner, drag the middle of an edge, or double-click a corner away.
const MOST_HANDLES = 150;

class Corners {
  constructor(view, { target, index }, corners, closed) {
    Object.assign(this, { view, target, index, closed, corners: corners.map((at) => L.latLng(at)) });
    this.group = L.layerGroup().addTo(view.map);
    this.draw();
  }

  draw() {
    keepingFocus(this.group, () => this.drawHandles());
  }

  drawHandles() {
    const { corners, closed, group } = this;
    group.clearLayers();
    this.outline = (closed ? L.polygon : L.polyline)(corners, SKETCH).addTo(group);
    corners.forEach((at, i) => {
      const corner = this.grip(at, "wp-corner", i, (to) => corners.map((old, j) => (j === i ? to : old)));
      if (corners.length > (closed ? 3 : 2)) {
        const remove = () => this.commit(corners.filter((_, j) => j !== i));
        onDeleteKey(corner.on("dblclick contextmenu", remove), remove);
      }
      const next = corners[i + 1] ?? (closed && corners[0]);
      if (next) {
        const inserted = (to) => [...corners.slice(0, i + 1), to, ...corners.slice(i + 1)];
        this.grip(L.latLngBounds(at, next).getCenter(), "wp-middle", i + 1, inserted);
      }
    });
  }

  // The middle of an edge becomes the corner of that `number` once it is moved.
  grip(at, className, number, changed) {
    const isCorner = className === "wp-corner";
    const title = isCorner ? `Corner ${number + 1}` : `New corner after corner ${number}`;
    const grip = handle(at, className, { draggable: true, title, autoPanOnFocus: false });
    movableByKeys(grip, this.view.map);
    Object.assign(grip, { identity: title }).addTo(this.group);
    grip.on("dragend", () => (grip.identity = `Corner ${number + 1}`));
    grip.on("click", () => {}); // Keeps the click from the map, which would end the selection.
    grip.on("drag", () => this.outline.setLatLngs(changed(grip.getLatLng())));
    return grip.on("dragend", () => this.commit(changed(grip.getLatLng())));
  }

  commit(corners) {
    if (this.closed && crossesItself(corners)) {
      this.view.say("The edges would cross, so the corner went back.");
    } else {
      this.corners = corners;
      this.view.send({ action: "reshape", target: this.target, index: this.index }, corners);
    }
    // Leaflet still needs the handle that is being released.
    setTimeout(() => this.draw());
  }
}
