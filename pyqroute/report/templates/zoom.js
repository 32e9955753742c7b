// The buttons, the keys + and -, or Ctrl with the wheel, zoom the map. Dragging moves it.
class Zoom {
  constructor(map, buttons) {
    const view = map.viewBox.baseVal;
    Object.assign(this, { map, view, width: view.width, height: view.height });
    const pointAt = (event) => pointIn(map, event.clientX, event.clientY);
    let [grip, dragged] = [null, false];
    for (const button of buttons) button.addEventListener("click", () => this.by(Number(button.value)));
    map.addEventListener("keydown", (event) => {
      const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (factor && !event.ctrlKey && !event.metaKey) this.by(factor);
    });
    map.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.by(Math.exp(-Math.max(-30, Math.min(event.deltaY, 30)) / 100), pointAt(event));
    }, { passive: false });
    map.addEventListener("pointerdown", (event) => {
      [grip, dragged] = [{ point: pointAt(event), x: event.clientX, y: event.clientY }, false];
    });
    map.addEventListener("pointermove", (event) => {
      if (!grip || !event.buttons) return;
      dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 6;
      const here = pointAt(event);
      if (dragged) this.show(view.x + grip.point.x - here.x, view.y + grip.point.y - here.y, this.share);
    });
    map.addEventListener("click", (event) => {
      if (dragged) event.stopPropagation(); // the end of a drag picks nothing
      [grip, dragged] = [null, false];
    });
  }

  // How much of the map's width is in view.
  get share() {
    return this.view.width / this.width;
  }

  show(x, y, share) {
    const { view, width, height } = this;
    [view.width, view.height] = [share * width, share * height];
    view.x = Math.max(0, Math.min(x, width - view.width));
    view.y = Math.max(0, Math.min(y, height - view.height));
    this.map.classList.toggle("zoomed", share < 0.999);
    this.map.dispatchEvent(new Event("view"));
  }

  // About the given point, or else about what is picked, or else about the middle.
  by(factor, about = this.focus) {
    const { view } = this;
    about ??= { x: view.x + view.width / 2, y: view.y + view.height / 2 };
    const share = Math.max(1 / 16, Math.min(this.share / factor, 1));
    const change = share / this.share;
    this.show(about.x - (about.x - view.x) * change, about.y - (about.y - view.y) * change, share);
  }

  // Moves the view, and widens it if need be, so that it holds `box`. Null forgets what was picked.
  hold(box) {
    this.focus = box && { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    if (!box || within(box, this.view)) return;
    const share = Math.min(Math.max(this.share, (1.2 * box.width) / this.width, (1.2 * box.height) / this.height), 1);
    this.show(this.focus.x - (share * this.width) / 2, this.focus.y - (share * this.height) / 2, share);
  }
}
