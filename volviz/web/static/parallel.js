// Parallel coordinates. Drag along an axis to select a range, or drag its name to move it.

import { clamp } from "../webgl/camera.js";
import { follow } from "../webgl/viewer.js";
import { act, freshPen, register, reordered, typed, watchSize } from "./app.js";

const [TOP, BOTTOM, SIDE] = [28, 20, 58];
const KEY_STEP = 0.05;

register("volviz-parallel", {
  props: ["chart", "columns", "theme"],
  data: () => ({ TOP, width: 0, height: 0, brushing: null, carried: null }),
  computed: {
    names() {
      return this.chart.axes.map((axis) => axis.name);
    },
    length() {
      return Math.max(this.height - TOP - BOTTOM, 1);
    },
    gap() {
      return (this.width - 2 * SIDE) / Math.max(this.chart.axes.length - 1, 1);
    },
  },
  watch: {
    chart: "draw",
    theme: "draw",
  },
  mounted() {
    watchSize(this.$el, this.draw);
  },
  methods: {
    act,
    x(index) {
      return SIDE + index * this.gap;
    },
    y(fraction) {
      return TOP + (1 - clamp(fraction, 0, 1)) * this.length;
    },
    draw() {
      const { pen, width, height } = freshPen(this.$refs.lines);
      Object.assign(this, { width, height });
      const [heights, colors] = [typed(Float32Array, this.chart.heights), typed(Uint8Array, this.chart.colors)];
      const rows = colors.length / 4;
      const [xs, length] = [this.chart.axes.map((_, index) => this.x(index)), this.length];
      const stroke = (row, style) => {
        pen.strokeStyle = style;
        pen.beginPath();
        xs.forEach((x, axis) => {
          const y = TOP + (1 - clamp(heights[axis * rows + row], 0, 1)) * length;
          if (Number.isNaN(heights[(axis - 1) * rows + row])) pen.moveTo(x, y);
          else pen.lineTo(x, y);
        });
        pen.stroke();
      };
      // In a scattered order, so that no cluster of a sorted file ends up on top.
      const order = Array.from({ length: rows }, (_, i) => (i * 7919) % rows);
      const lit = order.filter((row) => colors[4 * row + 3]);
      for (const row of order) if (!colors[4 * row + 3]) stroke(row, "rgb(128 136 150 / 9%)");
      const alpha = clamp(6 / Math.sqrt(lit.length), 0.2, 0.9);
      for (const row of lit) stroke(row, `rgb(${colors.subarray(4 * row, 4 * row + 3).join(" ")} / ${alpha})`);
      Object.assign(this.$el.dataset, { lit: lit.length, brushes: JSON.stringify(this.chart.brushes) });
    },
    /** Returns an axis's brush as fractions of its length, or null. */
    span(axis) {
      if (this.brushing?.name === axis.name) return this.brushing.span;
      const fraction = (value, open) => (value === null ? open : clamp((value - axis.low) / (axis.high - axis.low), 0, 1));
      return this.chart.brushes[axis.name]?.map(fraction) ?? null;
    },
    /** A brush that reaches an end of the axis is open there, to take in the rows beyond it. */
    send(axis, span) {
      const value = (fraction) => (fraction <= 0 || fraction >= 1 ? null : axis.low + fraction * (axis.high - axis.low));
      return act("brush", axis.name, span && span[1] > 0 && span[0] < 1 ? span.map(value) : null);
    },
    brush(down, axis) {
      const top = this.$el.getBoundingClientRect().top + TOP;
      const fraction = (event) => clamp(1 - (event.clientY - top) / this.length, 0, 1);
      const [start, old] = [fraction(down), this.span(axis)];
      const slides = old && start > old[0] && start < old[1];
      const live = window.trame.state.get("combination") === "new";
      const step = (event) => {
        const shift = slides && clamp(fraction(event) - start, -old[0], 1 - old[1]);
        const span = slides ? old.map((end) => end + shift) : [start, fraction(event)].sort((a, b) => a - b);
        this.brushing = { name: axis.name, span };
        if (live) this.send(axis, span);
      };
      follow(down, step, async (up, moved) => {
        if (!moved || !live) await this.send(axis, moved ? this.brushing.span : null);
        setTimeout(() => (this.brushing = null), 150);
      });
    },
    carry(down, index) {
      const step = (event) => (this.carried = { index, shift: event.clientX - down.clientX });
      follow(down, step, (up, moved) => {
        if (moved) this.reorder(index, index + Math.round(this.carried.shift / this.gap));
        this.carried = null;
      });
    },
    reorder(from, to) {
      act("change", { parallel_columns: reordered(this.names, from, to) });
    },
    key(event, axis, index) {
      const [sideways, up] = [{ ArrowLeft: -1, ArrowRight: 1 }[event.key], { ArrowDown: -1, ArrowUp: 1 }[event.key]];
      const [low, high] = this.span(axis) ?? [0.35, 0.65];
      if (sideways) this.reorder(index, index + sideways);
      else if (up) this.send(axis, [event.shiftKey ? low : low + up * KEY_STEP, high + up * KEY_STEP]);
      else if (event.key === "Delete") this.send(axis, null);
      else return;
      event.preventDefault();
    },
  },
  template: `
    <div class="parallel">
      <canvas ref="lines" />
      <div v-for="(axis, index) in chart.axes" :key="axis.name" class="axis" :data-column="axis.name"
        :style="{ left: x(index) + (carried?.index === index ? carried.shift : 0) + 'px' }">
        <button class="axis-name" :style="{ maxWidth: Math.min(gap - 4, index % (names.length - 1) ? 200 : 112) + 'px' }"
          :title="axis.name + '. Drag to move it. Keys: left and right move it, up and down brush, Delete clears.'"
          @pointerdown="carry($event, index)" @keydown="key($event, axis, index)">{{ axis.name }}</button>
        <div class="track" :style="{ top: TOP + 'px', height: length + 'px' }" title="Drag to select a range, click to clear it"
          @pointerdown.prevent="brush($event, axis)">
          <b v-if="span(axis)" :style="{ bottom: 100 * span(axis)[0] + '%', top: 100 * (1 - span(axis)[1]) + '%' }" />
          <small v-for="[place, text] in axis.ticks" :style="{ bottom: 100 * place + '%' }">{{ text }}</small>
        </div>
      </div>
      <div class="parallel-foot muted">
        <span>{{ chart.note }}</span>
        <button title="Choose the columns shown">Choose axes
          <v-menu activator="parent" :close-on-content-click="false"><v-card width="320" class="pa-3">
            <v-autocomplete label="Axes" :items="columns" :model-value="names" multiple chips closable-chips
              @update:model-value="act('change', { parallel_columns: $event })" />
          </v-card></v-menu>
        </button>
      </div>
    </div>`,
});
