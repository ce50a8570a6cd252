// One cell of the matrix. Drag to select a box, or click a row. A large one has a lens with labels.

import { clamp } from "../webgl/camera.js";
import { follow } from "../webgl/viewer.js";
import { act, combinationOf, count, freshPen, pixelIn, register, watchSize } from "./app.js";
import { fitting, paint } from "./marks.js";

const [CLICK_REACH, LENS, KEY_STEP] = [7, 22, 12];
const [LABEL_HEIGHT, LABEL_GAP, LABEL_ROOM] = [19, 26, 210];
const [LETTER_WIDTH, WIDEST_TICK] = [5.8, 80];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** Wraps `send` so that, of the calls made while one is under way, only the last follows it. */
function latestOnly(send) {
  let [busy, waiting] = [false, null];
  return async (...values) => {
    waiting = values;
    if (busy) return;
    busy = true;
    try {
      while (waiting) {
        const next = waiting;
        waiting = null;
        await send(...next);
      }
    } finally {
      busy = false;
    }
  };
}

/** Returns the ticks that have room, each label moved inside the cell's length if need be. */
function spaced(ticks, length, across) {
  const room = Math.max(length / ticks.length - 4, WIDEST_TICK);
  let free = -3;
  return ticks.flatMap(([fraction, text]) => {
    const half = across ? Math.min(LETTER_WIDTH * text.length, room) / 2 : 4;
    const middle = clamp(fraction * length, half, length - half);
    if (middle - half < free) return [];
    free = middle + half + (across ? 7 : 3);
    const start = across ? "left" : "bottom";
    const label = { [start]: `${middle}px`, maxWidth: `${across ? room : WIDEST_TICK}px` };
    return [{ text, label, line: { [start]: `${100 * fraction}%` } }];
  });
}

register("volviz-cell", {
  props: ["index", "cell", "lit", "outlines", "edge", "large"],
  emits: ["enlarge"],
  data: () => ({ LENS, width: 0, height: 0, brush: null, lens: null, found: null }),
  computed: {
    box() {
      return fitting(this.width, this.height, this.cell.aspect);
    },
    ticks() {
      return Object.entries(this.cell.ticks).map(([side, ticks]) => {
        const across = side === "top" || side === "bottom";
        return [side, spaced(ticks, across ? this.width : this.height, across)];
      });
    },
    /** Excentric labels: a stack on either side of the lens, in the order of their rows' heights. */
    labels() {
      if (!this.lens || !this.found) return [];
      const [x, y] = this.lens;
      const sideOf = ([at]) => (x < LABEL_ROOM ? 1 : x > this.width - LABEL_ROOM || at < x ? -1 : 1);
      const all = this.found.labels.map((label) => ({ ...label, at: this.pixel(label.place) }));
      return [-1, 1].flatMap((side) => {
        const stack = all.filter(({ at }) => sideOf(at) === side).sort((a, b) => a.at[1] - b.at[1]);
        const tall = stack.length * LABEL_HEIGHT;
        const top = Math.max(Math.min(y - tall / 2, this.height - tall), 0);
        return stack.map((label, i) => ({ ...label, side, x: x + side * (LENS + LABEL_GAP), y: top + (i + 0.5) * LABEL_HEIGHT }));
      });
    },
  },
  mounted() {
    this.sendBrush = latestOnly((corners, how) => act("brush_cell", this.index, corners, how));
    this.look = latestOnly(async (at) => (this.found = await act("labels_near", this.index, this.unit(at), this.reach(LENS))));
    watchSize(this.$el, () => Object.assign(this, { width: this.$el.clientWidth, height: this.$el.clientHeight }));
    // Two canvases, so that a brush repaints only the lit rows.
    const redraw = (name, mark) =>
      this.$watch(() => [mark(), this.box, this.outlines, this.edge], () => this.draw(this.$refs[name], mark()));
    redraw("all", () => this.cell.mark);
    redraw("lit", () => this.lit);
  },
  methods: {
    count,
    draw(canvas, mark) {
      if (!this.width || !this.height) return;
      // That hint keeps the canvas off the graphics card, where many small shapes are slower.
      const { pen } = freshPen(canvas, { willReadFrequently: true });
      pen.strokeStyle = this.edge;
      if (mark) paint(pen, window.Vue.toRaw(mark), this.box, window.Vue.toRaw(this.outlines));
    },
    pointer(event) {
      const [x, y] = pixelIn(this.$el, event);
      return [clamp(x, 0, this.width), clamp(y, 0, this.height)];
    },
    unit([x, y]) {
      return [(x - this.box.left) / this.box.width, 1 - (y - this.box.top) / this.box.height];
    },
    pixel([x, y]) {
      return [this.box.left + x * this.box.width, this.box.top + (1 - y) * this.box.height];
    },
    reach(pixels) {
      return [pixels / this.box.width, pixels / this.box.height];
    },
    press(down) {
      const [start, how] = [this.pointer(down), combinationOf(down)];
      const live = (how ?? window.trame.state.get("combination")) === "new";
      const send = (event) => this.sendBrush([this.unit(start), this.unit(this.pointer(event))], how);
      const step = (event) => {
        const [[left, right], [top, bottom]] = this.pointer(event).map((end, axis) => [end, start[axis]].sort((a, b) => a - b));
        this.brush = { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` };
        if (live) send(event);
      };
      follow(down, step, (up, moved) => {
        this.brush = null;
        if (!moved) act("click_cell", this.index, this.unit(start), this.reach(CLICK_REACH), how);
        else if (!live) send(up);
      });
    },
    moveLens(at) {
      this.lens = this.large && !this.brush && this.cell.form !== "histogram" ? at : null;
      if (this.lens) this.look(at);
    },
    key(event) {
      const [arrow, [x, y]] = [ARROWS[event.key], this.lens ?? [this.width / 2, this.height / 2]];
      if (event.key === "Enter") this.$emit("enlarge");
      else if (this.large && arrow) {
        this.lens = [clamp(x + KEY_STEP * arrow[0], 0, this.width), clamp(y + KEY_STEP * arrow[1], 0, this.height)];
        if (this.cell.form !== "histogram") this.look(this.lens);
      } else if (this.lens && event.key === " ") {
        this.sendBrush([-LENS, LENS].map((by) => this.unit([x + by, y + by])), combinationOf(event));
      } else return;
      event.preventDefault();
    },
  },
  template: `
    <div class="cell" role="group" tabindex="0" :aria-label="cell.description" :data-form="cell.form"
      :title="large ? null : cell.description + '. Drag to select. Enter enlarges it.'"
      @pointerdown.left="press" @pointermove="moveLens(pointer($event))" @pointerleave="lens = null" @blur="lens = null"
      @keydown.self="key">
      <canvas ref="all" /><canvas ref="lit" class="lit" />
      <div v-for="[side, marks] in ticks" :class="['ticks', side]">
        <template v-for="{ text, label, line } in marks"><b :style="line" /><small :style="label">{{ text }}</small></template>
      </div>
      <div v-if="brush" class="brush" :style="brush" />
      <button v-if="!large" class="icon-button enlarge" tabindex="-1" aria-label="Enlarge" title="Open this cell large"
        @pointerdown.stop @click="$emit('enlarge')"><v-icon size="14" icon="mdi-arrow-expand" /></button>
      <div v-if="lens" class="lens">
        <svg>
          <circle :cx="lens[0]" :cy="lens[1]" :r="LENS" />
          <polyline v-for="{ at, side, x, y } in labels" :points="[at, x - 8 * side, y, x, y].join()" />
        </svg>
        <span v-for="{ name, values, side, x, y } in labels" :class="{ before: side < 0 }" :style="{ left: x + 'px', top: y + 'px' }">
          <strong>{{ name }}</strong> {{ values.map((value) => value.slice(0, 20) || "missing").join(", ") }}
        </span>
        <small v-if="found?.count > labels.length" :style="{ left: lens[0] + 'px', top: lens[1] + LENS + 'px' }">
          {{ count(found.count) }} rows
        </small>
      </div>
    </div>`,
});
