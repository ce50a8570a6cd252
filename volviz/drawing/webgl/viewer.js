// A picture in a page, turned by pointer and keyboard. The workbench and exported pages share it.

import { along, clamp, pageOf, pageView } from "./camera.js";
import { annotations, element, writeRulers } from "./lettering.js";
import { placeNames, writeNames } from "./names.js";
import { watchPinches } from "./pinch.js";
import { Renderer } from "./renderer.js";

const HOME = { azimuth: null, elevation: null, zoom: 1, target: [0, 0, 0] };
const REST_MS = 220;
const DRAFT_MS = 50; // A volume's rays spread out until a frame takes about this long.
const FLIGHT_MS = 600;
const QUICK_MS = 120; // Frames that come sooner may be asked for two at a time.

/** Paints frames with the browser's own graphics card. */
export class WebGLPainter {
  /** `fetchBytes(number)` resolves to a shape's ArrayBuffer. Throws if there is no WebGL 2. */
  constructor(fetchBytes) {
    this.fetchBytes = fetchBytes;
    this.#open();
  }

  #open() {
    const canvas = document.createElement("canvas");
    const gl = canvas.getContext("webgl2", { antialias: false, alpha: false, preserveDrawingBuffer: true });
    if (!gl) throw new Error(this.gl ? "The browser took WebGL away. Reload the page." : "This browser has no WebGL 2.");
    Object.assign(this, { canvas, gl, renderer: new Renderer(gl) });
    const info = gl.getExtension("WEBGL_debug_renderer_info");
    this.software = /swiftshader|llvmpipe|software|basic render/i.test(
      gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER),
    );
  }

  async load(picture) {
    if (picture === this.renderer.picture) return;
    const wanted = picture.shapes.map(({ number }) => number).filter((number) => !this.renderer.has(number));
    const bytes = await Promise.all(wanted.map(async (number) => [number, await this.fetchBytes(number)]));
    this.renderer.load(picture, new Map(bytes));
  }

  /** Resolves to an image of the plot. `ratio` is its pixels per pixel of the page, and `draft` those between rays. */
  async paint(frame) {
    // A lost context may never be given back, so a new one takes its place, and every shape is loaded again.
    for (let attempt = 0; attempt < 2; attempt++) {
      if (this.gl.isContextLost()) this.#open();
      await this.#draw(frame);
      if (!this.gl.isContextLost()) return this.canvas;
    }
    throw new Error("The graphics card keeps dropping this picture.");
  }

  async #draw({ picture, view, page, ratio, draft }) {
    await this.load(picture);
    const smoothing = draft ? 1 : Math.max(2 / ratio, 1); // Shrinking it smooths the edges.
    ratio *= smoothing;
    const [width, height] = [page.plotWidth, page.height].map((side) => Math.round(side * ratio));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    const options = { lineScale: page.scale * ratio, raySpacing: draft || smoothing, draft: !!draft };
    this.renderer.draw(view, [0, 0, width, height], options);
    this.gl.readPixels(0, 0, 1, 1, this.gl.RGBA, this.gl.UNSIGNED_BYTE, new Uint8Array(4)); // Waits for it.
  }
}

/** Fires "rest" when the camera has stopped, "frame" after each one, and "failed" with an error. */
export class Viewer extends EventTarget {
  camera = HOME;
  moving = false;
  #raySpacing = 2;
  #flight = null;
  painting = 0; // How many frames are under way.
  #asked = 0;
  #presented = 0;
  #quick = false;

  constructor(root, painter) {
    super();
    Object.assign(this, { root, painter });
    this.canvas = element("canvas", "volviz-plot");
    this.text = element("div", "volviz-text");
    root.classList.add("volviz-viewer");
    root.tabIndex = 0;
    root.prepend(this.canvas, this.text);
    this.resizes = new ResizeObserver(() => this.redraw());
    this.resizes.observe(root);
    this.canvas.addEventListener("pointerdown", (event) => this.#drag(event));
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    watchPinches(this.canvas, (factor, dx, dy) => {
      if (!this.picture) return;
      this.pan(-dx, dy);
      this.zoom(factor);
    });
    root.addEventListener("keydown", (event) => this.#key(event));
  }

  get page() {
    return pageOf(this.picture, this.root.clientWidth, this.root.clientHeight);
  }

  get view() {
    return pageView(this.picture, this.camera, this.page);
  }

  /** The length on the stage, at the target, of one pixel. */
  get pixel() {
    const [left, right] = this.view.window;
    return ((right - left) * this.picture.framing.distance) / this.page.plotWidth;
  }

  show(picture) {
    const first = !this.picture;
    this.picture = picture;
    for (const [name, color] of Object.entries(picture.theme)) this.root.style.setProperty(`--${name}`, color);
    for (const name of ["padding", "legend_gap", "heading", "title_size", "tick_size", "caption_line"]) {
      this.root.style.setProperty(`--${name.replace("_", "-")}`, picture.style[name]);
    }
    if (first) this.redraw();
    else this.move(); // A draft comes sooner, and more changes may follow.
  }

  /** Changes the camera, drawing drafts until it rests. */
  move(changes = {}) {
    this.camera = { ...this.camera, ...changes };
    this.moving = true;
    clearTimeout(this.resting);
    this.resting = setTimeout(() => {
      this.moving = false;
      this.dispatchEvent(new Event("rest"));
      this.redraw();
    }, REST_MS);
    this.redraw();
  }

  #steer(changes) {
    this.#flight = null;
    this.move(changes);
  }

  turn(right, up) {
    const { azimuth, elevation } = this.picture.framing;
    this.#steer({
      azimuth: (((this.camera.azimuth ?? azimuth) + right + 540) % 360) - 180,
      elevation: clamp((this.camera.elevation ?? elevation) + up, -89.9, 89.9),
    });
  }

  pan(right, up) {
    const { view, pixel } = this;
    this.#steer({ target: along(along(this.camera.target, view.basis[0], right * pixel), view.basis[1], up * pixel) });
  }

  zoom(factor) {
    this.#steer({ zoom: clamp(this.camera.zoom * factor, 0.1, 50) });
  }

  goHome() {
    this.#steer(HOME);
  }

  /** Glides to another target and zoom, unless the user takes over on the way. */
  async flyTo({ target, zoom }) {
    const [from, started] = [this.camera, performance.now()];
    const duration = matchMedia("(prefers-reduced-motion)").matches ? 1 : FLIGHT_MS;
    const flight = (this.#flight = {});
    for (let time = 0; time < 1 && this.#flight === flight; ) {
      time = Math.min((performance.now() - started) / duration, 1);
      const share = time * time * (3 - 2 * time);
      const between = {
        target: from.target.map((x, i) => x + share * (target[i] - x)),
        zoom: from.zoom * (zoom / from.zoom) ** share,
      };
      this.move(time < 1 ? between : { target, zoom });
      if (time < 1) clearTimeout(this.resting); // A slow frame is no rest.
      await new Promise(requestAnimationFrame);
    }
  }

  /** While quick frames turn, the server draws the next as the browser shows the last. Slow ones would only lag. */
  get #mostPainting() {
    return this.painter.remote && this.moving && this.#quick && this.picture === this.annotated ? 2 : 1;
  }

  /** Asks for a frame, always of the latest state. */
  async redraw() {
    this.stale = true;
    if (this.painting >= this.#mostPainting) return;
    this.painting++;
    delete this.root.dataset.settled;
    while (this.stale && this.picture && this.root.clientWidth > 50 && this.root.clientHeight > 50) {
      // The rest of the page is drawn first: it is quick, and painting would slow it.
      const turning = this.painter.remote && this.moving && this.picture === this.annotated;
      if (!turning) await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
      this.stale = false;
      await this.#paint().catch((error) => this.dispatchEvent(new ErrorEvent("failed", { error })));
      if (this.painting > this.#mostPainting) break;
    }
    this.painting--;
    if (!this.painting && !this.moving && !this.stale) this.root.dataset.settled = "";
  }

  async #paint() {
    const { picture, camera, view, page, moving: draft } = this;
    const { style } = picture;
    const density = Math.min(devicePixelRatio, 2);
    const [started, number] = [performance.now(), ++this.#asked];
    const image = await this.painter.paint({ picture, camera, view, page, ratio: density, draft: draft && this.#raySpacing });
    if (!image || number < this.#presented) return;
    this.#presented = number;
    const hasVolume = picture.shapes.some(({ spacing }) => spacing);
    this.#quick = !hasVolume && performance.now() - started < QUICK_MS;
    if (draft && hasVolume) {
      const lateness = clamp((performance.now() - started) / DRAFT_MS, 0.7, 1.7);
      const spacing = clamp(this.#raySpacing * Math.sqrt(lateness), 1, style.most_ray_spacing);
      if (Math.abs(lateness - 1) > 0.25) this.#raySpacing = spacing;
    }

    const [width, height] = [page.plotWidth, page.height].map((side) => Math.round(side * density));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.canvas.style.width = `${page.plotWidth}px`;
    this.root.style.setProperty("--scale", page.scale);
    this.root.style.setProperty("--legend-width", `${page.width - page.plotWidth}px`);
    this.root.style.setProperty("--footing", `${page.height - page.area[1][1] * page.scale}px`);
    const pen = this.canvas.getContext("2d");
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.imageSmoothingQuality = draft ? "low" : "high";
    pen.drawImage(image, 0, 0, page.plotWidth, page.height);
    writeRulers(pen, picture, view, page);
    this.names = placeNames(picture, view, page);
    writeNames(pen, this.names, picture, page.scale);
    if (picture !== this.annotated) this.text.replaceChildren(...annotations(picture));
    this.annotated = picture;
    this.dispatchEvent(new CustomEvent("frame", { detail: { view, page, draft } }));
  }

  #drag(down) {
    if (down.defaultPrevented || !this.picture) return; // A tool has claimed it.
    const pans = down.button !== 0 || down.shiftKey || this.picture.axes.length < 3;
    follow(down, (event, dx, dy) => (pans ? this.pan(-dx, dy) : this.turn(-0.4 * dx, 0.4 * dy)));
  }

  #wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 600));
  }

  #key(event) {
    if (event.target !== this.root || event.ctrlKey || event.metaKey) return;
    const arrow = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[event.key];
    if (arrow && event.shiftKey) this.pan(20 * arrow[0], 20 * arrow[1]);
    else if (arrow) this.turn(6 * arrow[0], 6 * arrow[1]);
    else if (factor) this.zoom(factor);
    else if (event.key === "Home") this.goHome();
    else return;
    event.preventDefault();
  }
}

/** Follows a pointer from `down` until it lifts. `finish` learns whether it moved or only clicked. */
export function follow(down, step, finish = () => {}, cancel = () => {}) {
  if (down.isPrimary === false) return;
  const listening = new AbortController();
  let last = down;
  const listen = (type, handle) =>
    addEventListener(type, (event) => event.pointerId === down.pointerId && handle(event), { signal: listening.signal });
  listen("pointermove", (event) => {
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (last === down && Math.hypot(dx, dy) < 3) return;
    last = event;
    step(event, dx, dy);
  });
  const giveUp = () => {
    listening.abort();
    cancel();
  };
  listen("pointercancel", giveUp);
  // A second finger makes it a pinch.
  addEventListener("pointerdown", (event) => event.isPrimary || giveUp(), { signal: listening.signal, capture: true });
  listen("pointerup", (event) => {
    listening.abort();
    finish(event, last !== down);
  });
}
