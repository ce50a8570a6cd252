// Two fingers on a touch screen.

/**
 * Calls `step` as two fingers move: with the factor on their distance, and the shift of their middle.
 * @param {HTMLElement} element
 * @param {(factor: number, dx: number, dy: number) => void} step
 */
export function watchPinches(element, step) {
  /** @type {Map<number, PointerEvent>} */
  const fingers = new Map();
  const measure = () => {
    const [a, b] = fingers.values();
    const distance = Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
    return { distance, x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2 };
  };
  /** @param {PointerEvent} event */
  const lift = (event) => fingers.delete(event.pointerId);

  element.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "touch") fingers.set(event.pointerId, event);
  });
  element.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = fingers.size === 2 && measure();
    fingers.set(event.pointerId, event);
    if (!before) return;
    const after = measure();
    step(after.distance / before.distance, after.x - before.x, after.y - before.y);
  });
  element.addEventListener("pointerup", lift);
  element.addEventListener("pointercancel", lift);
}
