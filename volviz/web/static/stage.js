// The 3D stage: a Viewer, with tools for selecting, a tooltip, and the handles of cutting planes.

import { along, clamp, dot, onPage } from "../webgl/camera.js";
import { follow, Viewer, WebGLPainter } from "../webgl/viewer.js";
import { act, api, combinationOf, outlined, pixelIn, register, tell } from "./app.js";

const TOOLS = [
  ["turn", "mdi-rotate-3d-variant", "Turn", "Drag to turn, Shift-drag to move, scroll to zoom, click to select"],
  ["box", "mdi-select-drag", "Box", "Drag a box to select rows"],
  ["lasso", "mdi-lasso", "Lasso", "Draw around rows to select them"],
];
const CAMERA_KEYS = ["azimuth", "elevation", "zoom", "target"];
const NORMAL_LENGTH = 0.45;

const cameraOf = (settings) => Object.fromEntries(CAMERA_KEYS.map((key) => [key, settings[key]]));
const rounded = (vector) => vector.map((x) => Number(x.toFixed(3)));

/** Paints frames by asking the server for them. */
class ServerPainter {
  remote = true;

  async paint({ camera, page, ratio, draft }) {
    const sight = JSON.stringify({ camera, size: [page.width, page.height], ratio, draft });
    return createImageBitmap(await (await api("frame", { sight })).blob());
  }
}

export class Outdated extends Error {}

export function browserPainter() {
  return new WebGLPainter(async (number) => {
    const response = await api(`shape/${number}`);
    if (response.status === 204) throw new Outdated();
    return response.arrayBuffer();
  });
}

/** Glides the stage's camera to a cluster or a parent. */
export async function flyTo(key) {
  const camera = await act("camera_on", key);
  if (camera) await document.querySelector(".volviz-viewer")?.viewer.flyTo(camera);
}

register("volviz-stage", {
  props: ["picture", "settings", "painter"],
  data: () => ({ TOOLS, tool: "turn", outline: null, tooltip: null, handles: [] }),
  watch: {
    picture(picture) {
      this.viewer.show(window.Vue.toRaw(picture));
    },
    settings(settings) {
      this.tooltip = null;
      const camera = JSON.stringify(cameraOf(settings));
      if (camera === this.agreedCamera || this.sending) return;
      this.agreedCamera = camera;
      this.viewer.move(JSON.parse(camera));
    },
    painter() {
      this.viewer.painter = this.choosePainter();
      this.viewer.redraw();
    },
  },
  mounted() {
    const viewer = (this.viewer = this.$el.viewer = new Viewer(this.$el, this.choosePainter()));
    this.agreedCamera = JSON.stringify(cameraOf(this.settings));
    viewer.camera = JSON.parse(this.agreedCamera);
    viewer.rest = this.sendCamera;
    viewer.addEventListener("rest", this.sendCamera);
    viewer.addEventListener("frame", ({ detail }) => this.placeHandles(detail));
    viewer.addEventListener("failed", ({ error }) => this.recover(error));
    viewer.show(window.Vue.toRaw(this.picture));
  },
  unmounted() {
    this.viewer.resizes.disconnect();
  },
  methods: {
    /** A browser without a graphics card is slower than the server, and has to fetch every volume. */
    choosePainter(wanted = this.painter) {
      try {
        if (wanted !== "server") this.webgl ??= browserPainter();
      } catch (error) {
        if (wanted === "browser") tell(`${error.message} The server draws instead.`);
      }
      const local = this.webgl && (wanted === "browser" || (wanted === "auto" && !this.webgl.software));
      this.$el.dataset.painter = local ? "browser" : "server";
      act("tell_painter", !!local, this.webgl?.software ?? true);
      return local ? this.webgl : new ServerPainter();
    },
    recover(error) {
      if (error instanceof Outdated) return;
      const lost = this.viewer.painter.gl?.isContextLost(); // Then only the server can help.
      if (lost) this.webgl = null;
      else if (this.painter !== "auto" || this.recovered) return tell(error.message);
      this.recovered = true;
      this.viewer.painter = this.choosePainter(this.$el.dataset.painter === "server" ? "browser" : "server");
      this.viewer.redraw();
    },
    async sendCamera() {
      const camera = JSON.stringify(this.viewer.camera);
      if (camera === this.agreedCamera) return;
      this.agreedCamera = camera;
      this.sending = true;
      await act("rest_camera", this.viewer.camera);
      this.sending = false;
    },
    async flatten() {
      await this.sendCamera();
      act("change", { flat: !this.settings.flat, zoom: null, target: null });
    },
    sight() {
      const { camera, page } = this.viewer;
      return { camera, size: [page.width, page.height] };
    },
    pixel(event) {
      return pixelIn(this.$el, event);
    },
    place([x, y]) {
      const { plotWidth, height } = this.viewer.page;
      return [(2 * x) / plotWidth - 1, 1 - (2 * y) / height];
    },
    press(down) {
      if (down.target !== this.viewer.canvas || down.button !== 0) return;
      this.tooltip = null;
      const start = this.pixel(down);
      const extend = (event) => {
        if (this.tool !== "turn") this.outline = outlined(this.tool, this.outline, start, this.pixel(event));
      };
      if (this.tool !== "turn") down.preventDefault();
      follow(down, extend, (up, moved) => {
        if (!moved) act("pick", this.sight(), this.place(start), combinationOf(up));
        else if (this.outline?.length > 2) act("enclose", this.sight(), this.outline.map(this.place), combinationOf(up));
        this.outline = null;
      }, () => (this.outline = null));
    },
    hover(event) {
      clearTimeout(this.hovering);
      this.tooltip = null;
      const pixel = (this.pointer = this.pixel(event));
      if (event.buttons || event.target !== this.viewer.canvas) return;
      this.moveLens();
      this.hovering = setTimeout(async () => {
        await this.lensMoving;
        const row = await act("hover", this.sight(), this.place(pixel));
        if (!row || pixel !== this.pointer) return;
        const { width, height } = this.viewer.page;
        const top = clamp(pixel[1] + 12, 0, height - 44 - 17 * row.cells.length);
        const side = pixel[0] < width / 2 ? { left: `${pixel[0] + 14}px` } : { right: `${width - pixel[0] + 14}px` };
        this.tooltip = { ...row, style: { top: `${Math.max(top, 0)}px`, ...side } };
      }, 60);
    },
    leave() {
      this.tooltip = this.pointer = null;
      this.moveLens();
    },
    /** Keeps the jitter's lens under the pointer, asking for one picture at a time. */
    moveLens() {
      const { mode, jitter, lens } = this.settings;
      if (this.lensMoving || mode !== "scatter" || jitter === "off" || !lens) return;
      const pointer = this.pointer;
      this.lensMoving = act("move_lens", this.sight(), pointer && this.place(pointer)).finally(() => {
        this.lensMoving = null;
        if (pointer !== this.pointer && !this.outline) this.moveLens();
      });
    },
    placeHandles({ view, page }) {
      const { mode, slices, slice_origin: origin, slice_normal: normal } = this.settings;
      const tip = along(origin, normal, NORMAL_LENGTH / Math.hypot(...normal));
      const handles = [["slice_origin", origin, "Drag to move the cut"], ["slice_normal", tip, "Drag to tilt the cut"]];
      const wanted = mode === "slices" && this.picture.axes.length === 3 ? (slices === "plane" ? 2 : 1) : 0;
      this.handles = handles.slice(0, wanted).map(([name, at, hint]) => ({ name, hint, at: onPage(at, view, page) }));
    },
    dragHandle(down, name) {
      const { view, pixel } = this.viewer;
      const length = Math.hypot(...this.settings.slice_normal);
      const normal = this.settings.slice_normal.map((x) => x / length);
      let point = name === "slice_origin" ? [...this.settings.slice_origin] : normal.map((x) => NORMAL_LENGTH * x);
      follow(down, (event, dx, dy) => {
        const shift = along(view.basis[0].map((x) => x * dx * pixel), view.basis[1], -dy * pixel);
        if (name === "slice_origin" && this.settings.slices === "plane") {
          const onScreen = Math.max(1 - dot(normal, view.basis[2]) ** 2, 0.15);
          point = along(point, normal, dot(shift, normal) / onScreen);
        } else {
          point = along(point, shift, 1);
        }
        point = point.map((x) => clamp(x, -1, 1));
        act("change", { [name]: rounded(point) });
        this.viewer.move();
      });
    },
  },
  template: `
    <div role="application" aria-label="3D stage. Arrow keys turn it, plus and minus zoom, Home resets the view."
      @pointerdown.capture="press" @pointermove="hover" @pointerleave="leave" :data-tool="tool">
      <svg class="stage-marks">
        <polygon v-if="outline" :points="outline.join(' ')" />
        <line v-if="handles[1]" :x1="handles[0].at[0]" :y1="handles[0].at[1]" :x2="handles[1].at[0]" :y2="handles[1].at[1]" />
        <circle v-for="{ name, at, hint } in handles" :class="name" :cx="at[0]" :cy="at[1]" r="8"
          @pointerdown="dragHandle($event, name)"><title>{{ hint }}</title></circle>
      </svg>
      <div class="stage-tools" role="toolbar" aria-label="Stage tools">
        <button v-for="[name, icon, label, hint] in TOOLS" :aria-label="label" :title="hint" :aria-pressed="tool === name"
          @click="tool = name"><v-icon :icon="icon" size="18" /></button>
        <button v-if="settings.mode !== 'som'" aria-label="Flat" title="A flat version with outlines, for print"
          :aria-pressed="settings.flat" @click="flatten"><v-icon icon="mdi-vector-square" size="18" /></button>
        <button aria-label="Reset the view" title="Reset the view" @click="viewer.goHome()"><v-icon icon="mdi-home-outline" size="18" /></button>
      </div>
      <div v-if="tooltip" class="row-tooltip" role="tooltip" :style="tooltip.style">
        <strong>{{ tooltip.title }}</strong>
        <template v-for="[name, value] in tooltip.cells"><span class="muted">{{ name }}</span><span>{{ value }}</span></template>
        <span v-if="tooltip.more" class="muted">and {{ tooltip.more }} more columns</span>
      </div>
    </div>`,
});
