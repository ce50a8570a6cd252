// The three views of the prototypes. Each kind says how to draw them, and which ones a box holds.

import { clamp } from "../webgl/camera.js";
import { shortened } from "../webgl/lettering.js";
import { follow } from "../webgl/viewer.js";
import { combinationOf, freshPen, pixelIn, register, typed, watchSize } from "./app.js";

const TOP = 20;
const UNLIT = "rgb(128 136 150 / 22%)";
const REACH = 5; // How far from a click a prototype may be, in pixels.

const between = (value, low, high) => value >= low && value <= high;
const range = (values) => [Math.min(...values), Math.max(...values)];

function plane({ plane, shares }, width, height) {
  const [[left, right], [low, high]] = [0, 1].map((axis) => range(plane.map((point) => point[axis])));
  const scale = Math.min((width - 24) / (right - left || 1), (height - TOP - 16) / (high - low || 1));
  const places = plane.map(([x, y]) => [
    width / 2 + (x - (left + right) / 2) * scale,
    (height + TOP - 2) / 2 - (y - (low + high) / 2) * scale,
  ]);
  const size = 0.27 * Math.min(width, height);
  return {
    draw(pen, index) {
      pen.globalAlpha = 0.8;
      pen.arc(...places[index], clamp(size * Math.sqrt(shares[index]), 1.2, 14), 0, 2 * Math.PI);
      pen.fill();
    },
    holds: (index, box) => between(places[index][0], box.left, box.right) && between(places[index][1], box.top, box.bottom),
  };
}

function reachability({ order, reachability }, width, height) {
  const step = (width - 16) / order.length;
  const scale = (height - TOP - 8) / (Math.max(...reachability) || 1);
  const lefts = [];
  order.forEach((index, place) => (lefts[index] = 8 + place * step));
  return {
    draw(pen, index) {
      // On whole pixels, so that no seams show between the bars.
      const [left, right] = [lefts[index], lefts[index] + step].map(Math.round);
      pen.fillRect(left, height - 6, Math.max(right - left, 1), -Math.max(reachability[index] * scale, 1));
    },
    holds: (index, box) => between(lefts[index] + step / 2, box.left, box.right),
  };
}

function parallel({ axes, heights, shares }, width, height) {
  const [values, rows] = [typed(Float32Array, heights), shares.length];
  const gap = (width - 44) / Math.max(axes.length - 1, 1);
  const x = (axis) => 30 + axis * gap;
  const y = (fraction) => height - 17 - fraction * (height - TOP - 21);
  const axisAt = (pixel) => clamp(Math.round((pixel - x(0)) / gap), 0, axes.length - 1);
  return {
    draw(pen, index) {
      Object.assign(pen, { globalAlpha: 0.5, lineWidth: clamp(Math.sqrt(shares[index] * rows), 0.5, 3) });
      axes.forEach((_, axis) => pen.lineTo(x(axis), y(values[axis * rows + index])));
      pen.stroke();
    },
    letter(pen, background) {
      const every = Math.ceil(34 / gap);
      const room = gap * every - 6;
      axes.forEach(({ name, ticks }, axis) => {
        pen.globalAlpha = 0.35;
        pen.fillRect(Math.round(x(axis)), y(1), 1, y(0) - y(1));
        if (axis % every) return;
        Object.assign(pen, { globalAlpha: 1, textAlign: "center", strokeStyle: background, lineWidth: 3, lineJoin: "round" });
        const label = shortened(pen, name, room);
        const half = pen.measureText(label).width / 2;
        pen.fillText(label, clamp(x(axis), half + 2, width - half - 2), height - 7);
        pen.textAlign = "right";
        for (const [fraction, text] of gap >= 44 ? ticks : []) {
          pen.strokeText(text, x(axis) - 3, y(fraction), 40);
          pen.fillText(text, x(axis) - 3, y(fraction), 40);
        }
      });
    },
    holds: (index, box) => between(y(values[axisAt(box.start) * rows + index]), box.top, box.bottom),
    nameAt: (pixel) => axes[axisAt(pixel)].name,
  };
}

const KINDS = {
  plane: [plane, "MDS", "Prototypes that are alike lie together, and the area of each is its share of the rows. Drag a box to select."],
  reachability: [reachability, "OPTICS reachability", "Each valley is a dense group of prototypes. The tallest bars are cut. Drag across bars to select."],
  parallel: [parallel, "Parallel coordinates", "Each line is a prototype. Drag along an axis to select."],
};
const KEYS = "Keys: left and right select the next group of one colour, Delete clears.";

register("volviz-live-chart", {
  props: ["kind", "live", "lit", "theme"],
  emits: ["pick"],
  data: () => ({ box: null, pointed: "" }),
  computed: {
    heading() {
      if (this.kind === "plane" && this.live.at_edge) return `MDS (${this.live.at_edge} far ones at the edge)`;
      const more = this.kind === "parallel" && this.live.more_axes;
      return KINDS[this.kind][1] + (more ? ` (without the last ${more} columns)` : "");
    },
    hint() {
      return `${KINDS[this.kind][2]} ${KEYS}`;
    },
  },
  watch: { live: "draw", lit: "draw", theme: { handler: "draw", flush: "post" } },
  mounted() {
    watchSize(this.$el, this.draw);
  },
  methods: {
    draw() {
      const { pen, width, height } = freshPen(this.$refs.canvas);
      const [live, lit] = [this.live, this.lit].map(window.Vue.toRaw);
      this.chart = KINDS[this.kind][0](live, width, height);
      const isLit = (index) => !lit || lit[index];
      // Large under small, and the selected on top.
      const order = [...live.shares.keys()].sort((a, b) => isLit(a) - isLit(b) || live.shares[b] - live.shares[a]);
      for (const index of order) {
        pen.fillStyle = pen.strokeStyle = isLit(index) ? live.colors[index] : UNLIT;
        pen.beginPath();
        this.chart.draw(pen, index);
      }
      const style = getComputedStyle(this.$el);
      Object.assign(pen, { fillStyle: style.color, font: `10px ${style.fontFamily}`, textBaseline: "middle" });
      this.chart.letter?.(pen, style.backgroundColor);
      this.$el.dataset.lit = order.filter(isLit).length;
    },
    pixel(event) {
      return pixelIn(this.$el, event);
    },
    brush(down) {
      const [[x, y], gesture] = [this.pixel(down), `brush ${down.timeStamp}`];
      const pick = (event, reach, finished) => {
        const [[left, right], [top, bottom]] = this.pixel(event).map((end, axis) => range([end, [x, y][axis]]));
        const box = { left: left - reach, right: right + reach, top: top - reach, bottom: bottom + reach, start: x };
        this.box = finished ? null : box;
        const chosen = [...this.live.shares.keys()].filter((index) => this.chart.holds(index, box));
        this.$emit("pick", chosen, combinationOf(down), gesture, finished);
      };
      follow(down, (event) => pick(event, 0, false), (up, moved) => pick(up, moved ? 0 : REACH, true));
    },
    key(event) {
      const { order, colors } = this.live;
      const groups = [...new Set(order.map((index) => colors[index]))];
      const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!way && event.key !== "Delete") return;
      const current = this.lit ? groups.indexOf(colors[this.lit.indexOf(true)]) : -Math.max(way, 0);
      const color = way && groups.at((current + way) % groups.length);
      this.$emit("pick", order.filter((index) => colors[index] === color), combinationOf(event), "key", true);
      event.preventDefault();
    },
  },
  template: `
    <div class="live-chart" :data-kind="kind" tabindex="0" role="group" :aria-label="heading + ' of the prototypes'" :title="hint"
      @pointerdown="$event.button || brush($event)" @keydown="key"
      @pointermove="pointed = chart.nameAt?.(pixel($event)[0])" @pointerleave="pointed = ''">
      <canvas ref="canvas" />
      <h3><span>{{ heading }}</span><span>{{ pointed }}</span></h3>
      <b v-if="box" :style="{ left: box.left + 'px', top: box.top + 'px', width: box.right - box.left + 'px', height: box.bottom - box.top + 'px' }" />
    </div>`,
});
