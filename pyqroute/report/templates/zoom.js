// The buttons, or Ctrl with the wheel, zoom the map. Dragging moves it.
for (const frame of document.querySelectorAll(".pyqroute .frame:not(.ready)")) {
  const map = frame.querySelector("svg");
  const view = map.viewBox.baseVal;
  const { width, height } = view;
  const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  let grip = null;
  let dragged = false;

  const moveTo = (x, y) => {
    view.x = Math.max(0, Math.min(x, width - view.width));
    view.y = Math.max(0, Math.min(y, height - view.height));
  };

  const zoom = (factor, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const share = Math.max(1 / 16, Math.min(view.width / width / factor, 1));
    const change = (share * width) / view.width;
    view.width = share * width;
    view.height = share * height;
    moveTo(about.x - (about.x - view.x) * change, about.y - (about.y - view.y) * change);
    frame.classList.toggle("zoomed", share < 0.999);
    map.dispatchEvent(new Event("zoom"));
  };

  for (const button of frame.querySelectorAll("button")) {
    button.addEventListener("click", () => zoom(Number(button.value)));
  }
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-30, Math.min(event.deltaY, 30)) / 100), pointAt(event));
  }, { passive: false });
  map.addEventListener("pointerdown", (event) => {
    grip = { point: pointAt(event), x: event.clientX, y: event.clientY };
    dragged = false;
  });
  map.addEventListener("pointermove", (event) => {
    if (!grip || !event.buttons) return;
    dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 4;
    const here = pointAt(event);
    if (dragged) moveTo(view.x + grip.point.x - here.x, view.y + grip.point.y - here.y);
  });
  map.addEventListener("click", (event) => {
    if (dragged) event.stopPropagation(); // the end of a drag picks nothing
    grip = null;
    dragged = false;
  });
  frame.classList.add("ready");
}
