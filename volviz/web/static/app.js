// What every component shares: registering itself, and talking to the server.

import { clamp } from "../webgl/camera.js";

const components = {};

/** Makes a Vue component available to the layout under `tag`. */
export function register(tag, component) {
  components[tag] = component;
}

// trame installs this once every script has run.
window.volviz = {
  install: (app) => Object.entries(components).forEach(([tag, component]) => app.component(tag, component)),
};

/** Calls a method that is marked `@action` in Python, and resolves to its result. */
export const act = (name, ...values) => window.trame.trigger(name, values);

export const tell = (message) => window.trame.state.set("message", message);

/** Fetches from a `@route`. The URL is relative, so it works behind any proxy path. */
export async function api(path, query = {}, options = {}) {
  const headers = { "X-Volviz-Key": window.trame.state.get("api_key") };
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { ...options, headers });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Resolves once everything asked of the server so far is on the page, or has been refused. */
export async function settled() {
  await act("heard");
  const revision = await (await api("settled")).json();
  // The new state arrives just after the answer.
  while (window.trame.state.get("revision") < revision) await new Promise((done) => setTimeout(done, 5));
  await window.Vue.nextTick();
}

/** Returns how the keys held during a pick combine it with the selection, or null for as set. */
export function combinationOf({ shiftKey, ctrlKey, metaKey, altKey }) {
  if (altKey) return "not";
  if (ctrlKey || metaKey) return "and";
  return shiftKey ? "or" : null;
}

/** Views bytes from the server, which arrive at any offset of a larger buffer, as a typed array. */
export function typed(Type, bytes) {
  const raw = window.Vue.toRaw(bytes);
  return new Type(raw.buffer.slice(raw.byteOffset, raw.byteOffset + raw.byteLength));
}

/** Sizes a canvas to its place on the page, and returns a context whose unit is a CSS pixel. */
export function freshPen(canvas, options) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d", options);
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

/** Calls `handle` whenever an element changes size, for as long as the component that is mounting lives. */
export function watchSize(element, handle) {
  const observer = new ResizeObserver(handle);
  observer.observe(element);
  window.Vue.onUnmounted(() => observer.disconnect());
}

/** Returns a pointer's place from the top left corner of an element. */
export function pixelIn(element, { clientX, clientY }) {
  const { left, top } = element.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Returns the corners of a "box" or a "lasso", once a drag from `start` has reached `end`. */
export function outlined(tool, corners, start, end) {
  return tool === "box" ? [start, [end[0], start[1]], end, [start[0], end[1]]] : [...(corners ?? [start]), end];
}

/** Returns a list with one item moved, as far as the list allows. */
export function reordered(items, from, to) {
  const moved = [...items];
  moved.splice(clamp(to, 0, items.length - 1), 0, ...moved.splice(from, 1));
  return moved;
}

export const count = (number) => number.toLocaleString("en-US");
