// The SOM's patch charts and component planes. A pick in any of them selects the neurons' rows.

import { clamp } from "../webgl/camera.js";
import { follow } from "../webgl/viewer.js";
import { act, combinationOf, freshPen, outlined, register, typed, watchSize } from "./app.js";

const TOOLS = [
  ["box", "mdi-select-drag", "Rectangle of neurons", "Click a neuron, or drag a rectangle"],
  ["lasso", "mdi-lasso", "Lasso of neurons", "Click a neuron, or draw around some"],
];
const [GAP, CAPTION, NARROWEST] = [10, 34, 124];

function pairs(bytes) {
  const numbers = typed(Float32Array, bytes);
  return Array.from({ length: numbers.length / 2 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);
}

const pathOf = (points) => `M${points.join("L")}Z`;

/** One chart's colours. Its `frame` is the map's left, top, width and height. */
register("volviz-patches", {
  props: ["colors", "centers", "patch", "frame", "width"],
  watch: { colors: "draw", width: "draw" },
  mounted() {
    this.draw();
  },
  methods: {
    async draw() {
      await this.$nextTick(); // The tile takes its size first.
      const { pen, width } = freshPen(this.$el);
      const [colors, unit] = [typed(Uint8Array, this.colors), width / this.frame[2]];
      // Large patches stand apart. Small ones overlap, so that no seam shows.
      const patch = new Path2D(pathOf(this.patch.map((corner) => corner.map((x) => x * (unit + (unit > 9 ? -0.7 : 0.7))))));
      this.centers.forEach(([x, y], neuron) => {
        pen.save();
        pen.translate((x - this.frame[0]) * unit, (y - this.frame[1]) * unit);
        pen.fillStyle = `rgb(${colors.subarray(4 * neuron, 4 * neuron + 3).join(" ")})`;
        pen.fill(patch);
        pen.restore();
      });
    },
  },
  template: "<canvas />",
});

register("volviz-som", {
  props: ["som", "settings"],
  data: () => ({ TOOLS, tool: "box", planes: false, room: [0, 0], cursor: null, reading: null, loop: null }),
  computed: {
    centers() {
      return pairs(this.som.centers);
    },
    frame() {
      const [right, bottom] = [0, 1].map((i) => Math.max(...this.centers.map((center) => center[i])));
      const [x, y] = [0, 1].map((i) => Math.max(...this.som.patch.map((corner) => corner[i])));
      return [-x, -y, right + 2 * x, bottom + 2 * y];
    },
    tiles() {
      return this.som.charts.map((chart, index) => ({ ...chart, index })).filter(({ plane }) => plane === this.planes);
    },
    /** The width of a chart: the greatest at which all fit, unless that is too small to read. */
    width() {
      const [[width, height], aspect] = [this.room, this.frame[2] / this.frame[3]];
      const fitting = (across) => {
        const down = Math.ceil(this.tiles.length / across);
        return Math.min(width / across - GAP, (height / down - CAPTION - GAP / 2) * aspect);
      };
      const readable = Math.min(NARROWEST, (height - CAPTION - GAP / 2) * aspect);
      return Math.floor(Math.max(...this.tiles.map((_, i) => fitting(i + 1)), readable, 8));
    },
    outline() {
      return pairs(this.som.outline).map((point, i) => (i % 2 ? "L" : "M") + point).join("");
    },
    marker() {
      const center = this.centers[this.cursor];
      return center && pathOf(this.som.patch.map(([x, y]) => [center[0] + x, center[1] + y]));
    },
  },
  watch: {
    cursor: "read",
    som: "read",
  },
  mounted() {
    const { tiles } = this.$refs;
    watchSize(tiles, () => (this.room = [tiles.offsetWidth - 2 * GAP - 4, tiles.offsetHeight]));
  },
  methods: {
    act,
    pathOf,
    async read() {
      const neuron = this.cursor;
      const reading = neuron === null ? null : await act("read_neuron", neuron);
      if (neuron === this.cursor) this.reading = reading;
    },
    place(event, svg) {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      return [x, y];
    },
    nearest([x, y]) {
      const gaps = this.centers.map((center) => Math.hypot(center[0] - x, center[1] - y));
      return gaps.indexOf(Math.min(...gaps));
    },
    press(down) {
      const svg = down.currentTarget;
      const start = this.place(down, svg);
      const extend = (event) => (this.loop = outlined(this.tool, this.loop, start, this.place(event, svg)));
      follow(down, extend, (up, moved) => {
        if (moved) act("enclose_neurons", this.loop, combinationOf(up));
        else act("pick_neuron", this.nearest(start), combinationOf(up));
        this.loop = null;
      });
    },
    key(event) {
      const { columns } = this.som;
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
      if (step) this.cursor = this.cursor === null ? 0 : clamp(this.cursor + step, 0, this.centers.length - 1);
      else if (["Enter", " "].includes(event.key)) act("pick_neuron", this.cursor ?? 0, combinationOf(event));
      else return;
      event.preventDefault();
    },
  },
  template: `
    <div class="map" :data-lit="som.lit">
      <div class="map-bar">
        <button class="pill" :aria-pressed="!planes" title="Clusters, hits, differences and deviations" @click="planes = false">Patch charts</button>
        <button class="pill" :aria-pressed="planes" title="The neurons' weights, one chart per column" @click="planes = true">Component planes</button>
        <button v-for="[name, icon, label, hint] in TOOLS" class="pill" :aria-label="label" :title="hint" :aria-pressed="tool === name"
          @click="tool = name"><v-icon :icon="icon" size="14" /></button>
        <button class="pill" :aria-pressed="settings.som_similar > 0" title="A click also selects the most similar neurons"
          @click="act('change', { som_similar: settings.som_similar ? 0 : 5 })">{{ settings.som_similar || 5 }} similar</button>
        <button class="pill" title="Draw the three columns that best stand for the others" @click="act('suggest_axes')">Suggest axes</button>
        <span class="muted" :title="som.note" aria-live="polite">{{ reading?.title ?? som.note }}</span>
      </div>
      <div ref="tiles" class="map-tiles scrolling">
        <figure v-for="tile in tiles" :key="tile.index" :data-chart="tile.name" :style="{ width: Math.max(width, ${NARROWEST}) + 'px' }">
          <figcaption>
            <button :title="tile.title + '. Click to colour the map on the stage by it.'"
              @click="act('change', { mode: 'som', som_color: tile.name })">{{ tile.title }}</button>
            <small v-if="reading">{{ reading.values[tile.index] }}</small>
            <small v-else class="muted"><b v-if="tile.span" :style="{ background: 'linear-gradient(to right,' + tile.ramp + ')' }" />{{ tile.span }}</small>
          </figcaption>
          <div :style="{ width: width + 'px', height: width * frame[3] / frame[2] + 'px' }">
            <volviz-patches :colors="tile.colors" :centers="centers" :patch="som.patch" :frame="frame" :width="width" />
            <svg :viewBox="frame.join(' ')" tabindex="0" role="application"
              :aria-label="tile.title + ' chart. Arrow keys move between neurons, and Enter selects one.'"
              @pointerdown="press" @pointermove="cursor = nearest(place($event, $event.currentTarget))"
              @pointerleave="cursor = null" @blur="cursor = null" @keydown="key">
              <path :d="outline" /><path v-if="marker" :d="marker" /><path v-if="loop" class="loop" :d="pathOf(loop)" />
            </svg>
          </div>
        </figure>
      </div>
    </div>`,
});

register("volviz-groups", {
  props: ["groups"],
  mounted() {
    this.$el.scrollIntoView({ block: "nearest" });
  },
  template: `
    <div class="column-groups" role="list" aria-label="Suggested axes">
      <p v-for="[leader, followers] in groups" class="note" role="listitem" :title="followers.join(', ')">
        <strong>{{ leader }}</strong> stands for {{ followers.slice(0, 12).join(", ") || "itself alone" }}
        <template v-if="followers.length > 12">and {{ followers.length - 12 }} more</template>
      </p>
    </div>`,
});
