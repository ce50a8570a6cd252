// A picture in a page, turned by pointer and keyboard. The workbench and exported pages share it.

import { along, clamp, pageOf, pageView } from "./camera.js";
import { annotations, element, writeRulers } from "./lettering.js";
import { Renderer } from "./renderer.js";

const HOME = { azimuth: null, elevation: null, zoom: 1, target: [0, 0, 0] };
const REST_MS = 220;
const DRAFT_MS = 70; // Drafts shrink until a frame takes about this long.

/** Paints frames with the browser's own graphics card. */
export class WebGLPainter {
  canvas = document.createElement("canvas");

  /** `fetchBytes(number)` resolves to a shape's ArrayBuffer. Throws if there is no WebGL 2. */
  constructor(fetchBytes) {
    this.fetchBytes = fetchBytes;
    this.gl = this.canvas.getContext("webgl2", { antialias: false, alpha: false, preserveDrawingBuffer: true });
    if (!this.gl) throw new Error("This browser has no WebGL 2.");
    this.renderer = new Renderer(this.gl);
    const info = this.gl.getExtension("WEBGL_debug_renderer_info");
    this.software = /swiftshader|llvmpipe|software|basic render/i.test(
      this.gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? this.gl.RENDERER),
    );
  }

  async load(picture) {
    if (picture === this.renderer.picture) return;
    const wanted = picture.shapes.map(({ number }) => number).filter((number) => !this.renderer.has(number));
    const bytes = await Promise.all(wanted.map(async (number) => [number, await this.fetchBytes(number)]));
    this.renderer.load(picture, new Map(bytes));
  }

  /** Resolves to an image of the plot. `ratio` is its pixels per pixel of the page. */
  async paint({ picture, view, page, ratio, draft }) {
    await this.load(picture);
    if (!draft) ratio = Math.max(ratio, 2); // Shrinking it smooths the edges.
    const [width, height] = [page.plotWidth, page.height].map((side) => Math.round(side * ratio));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    this.renderer.draw(view, [0, 0, width, height], { lineScale: page.scale * ratio, draft });
    this.gl.readPixels(0, 0, 1, 1, this.gl.RGBA, this.gl.UNSIGNED_BYTE, new Uint8Array(4)); // Waits for it.
    return this.canvas;
  }
}

/** Fires "rest" when the camera has stopped, "frame" after each one, and "failed" with an error. */
export class Viewer extends EventTarget {
  camera = HOME;
  moving = false;
  #draftRatio = 0.5;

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
    root.addEventListener("keydown", (event) => this.#key(event));
  }

  get page() {
    return pageOf(this.root.clientWidth, this.root.clientHeight);
  }

  get view() {
    return pageView(this.picture.framing, this.camera, this.page);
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

  turn(right, up) {
    const { azimuth, elevation } = this.picture.framing;
    this.move({
      azimuth: (((this.camera.azimuth ?? azimuth) + right + 540) % 360) - 180,
      elevation: clamp((this.camera.elevation ?? elevation) + up, -89.9, 89.9),
    });
  }

  pan(right, up) {
    const { view, pixel } = this;
    this.move({ target: along(along(this.camera.target, view.basis[0], right * pixel), view.basis[1], up * pixel) });
  }

  zoom(factor) {
    this.move({ zoom: clamp(this.camera.zoom * factor, 0.1, 50) });
  }

  goHome() {
    this.move(HOME);
  }

  /** Asks for a frame. Only one is painted at a time, and always of the latest state. */
  async redraw() {
    this.stale = true;
    if (this.painting) return;
    this.painting = true;
    delete this.root.dataset.settled;
    while (this.stale && this.picture && this.root.clientWidth > 50 && this.root.clientHeight > 50) {
      // The rest of the page is drawn first: it is quick, and painting would slow it.
      await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
      this.stale = false;
      await this.#paint().catch((error) => this.dispatchEvent(new ErrorEvent("failed", { error })));
    }
    this.painting = false;
    if (!this.moving && !this.stale) this.root.dataset.settled = "";
  }

  async #paint() {
    const { picture, camera, view, page, moving: draft } = this;
    const density = Math.min(devicePixelRatio, 2);
    const started = performance.now();
    const image = await this.painter.paint({ picture, camera, view, page, draft, ratio: draft ? this.#draftRatio : density });
    if (!image) return;
    if (draft) {
      const speed = clamp(DRAFT_MS / (performance.now() - started), 0.6, 1.4);
      if (Math.abs(speed - 1) > 0.25) this.#draftRatio = clamp(this.#draftRatio * Math.sqrt(speed), 0.2, density);
    }

    Object.assign(this.canvas, { width: page.plotWidth * density, height: page.height * density });
    this.canvas.style.width = `${page.plotWidth}px`;
    this.root.style.setProperty("--scale", page.scale);
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    pen.imageSmoothingQuality = draft ? "low" : "high";
    pen.drawImage(image, 0, 0, page.plotWidth, page.height);
    writeRulers(pen, picture, view, page);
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
export function follow(down, step, finish = () => {}) {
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
  listen("pointercancel", () => listening.abort());
  listen("pointerup", (event) => {
    listening.abort();
    finish(event, last !== down);
  });
}
