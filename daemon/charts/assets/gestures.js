export const ZOOM_STEP = 1.6;
const KEY_PAN_PIXELS = 120;

/** Let pointer, wheel and keys move a viewport. `moved` is called after each change. */
export function listenForGestures(surface, viewport, moved) {
  let draggedFrom = null;
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    draggedFrom = event.clientX;
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("lostpointercapture", () => (draggedFrom = null));
  surface.addEventListener("pointermove", (event) => {
    // A click that wobbles should not stop the chart from following now.
    if (draggedFrom === null || Math.abs(event.clientX - draggedFrom) < 3) return;
    viewport.pan(draggedFrom - event.clientX);
    draggedFrom = event.clientX;
    moved();
  });

  const onWheel = (event) => {
    if (event.ctrlKey || event.metaKey) {
      const x = event.clientX - surface.getBoundingClientRect().left;
      viewport.zoom(Math.exp(Math.max(-50, Math.min(event.deltaY, 50)) / 150), x);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      viewport.pan(event.deltaX || event.deltaY);
    } else {
      return; // The plain wheel scrolls the page.
    }
    event.preventDefault();
    moved();
  };
  surface.addEventListener("wheel", onWheel, { passive: false });

  const keys = {
    "+": () => viewport.zoom(1 / ZOOM_STEP),
    "=": () => viewport.zoom(1 / ZOOM_STEP),
    "-": () => viewport.zoom(ZOOM_STEP),
    ArrowLeft: () => viewport.pan(-KEY_PAN_PIXELS),
    ArrowRight: () => viewport.pan(KEY_PAN_PIXELS),
  };
  surface.addEventListener("keydown", (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    keys[event.key]();
    event.preventDefault();
    moved();
  });
}
