// The heat map: a canvas of cells, between labels that stay in view while it scrolls.

import { clamp } from "../webgl/camera.js";
import { act, combinationOf, freshPen, pixelIn, register, typed, watchSize } from "./app.js";

const TREE_WIDTH = 34;
const SLANT_RISE = 0.77; // The sine of the headings' angle in explain.css.
const FOOT_HEIGHT = 24;

/** @typedef {{ key: string, name: string, suggestion: string, size: string, lit: number | null }} Row */
/** @typedef {{ label: string, kind: string, dotted: boolean }} Heading */

/**
 * Returns the width in pixels of the widest of some texts.
 * @param {string[]} texts
 * @param {number} size
 */
function widest(texts, size) {
  const pen = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  pen.font = `${size}px ${getComputedStyle(document.querySelector(".workbench") ?? document.body).fontFamily}`;
  return Math.max(...texts.map((text) => pen.measureText(text).width), size);
}

/**
 * Returns the sizes in pixels that fill a box, as far as every label stays legible.
 * @param {Row[]} rows
 * @param {Heading[]} columns
 * @param {number[]} box
 */
function fit(rows, columns, [width, height]) {
  const titles = rows.map((row) => `${row.name} ${row.suggestion} ${row.size}`);
  const labels = columns.map(({ label }) => label);
  const names = Math.ceil(
    Math.min(Math.max(widest(titles, 12), 50) + 30 + TREE_WIDTH, 0.4 * width),
  );
  const longest = widest(labels, 11);
  const slanted = longest + 8 > (width - names - 12) / columns.length;
  const reach = Math.min(longest, Math.max(0.22 * height, 52), 150);
  const top = slanted ? Math.ceil(reach * SLANT_RISE + 12) : 20;
  const room = width - names - 12 - (slanted ? 0.5 * reach : 0);
  const across = clamp(Math.floor(room / columns.length), 15, Math.max(90, longest + 12));
  const down = clamp(Math.floor((height - top - FOOT_HEIGHT - 2) / rows.length), 14, 60);
  return { names, slanted, reach, top, across, down };
}

register("volviz-heatmap", {
  props: ["chart", "cells", "color"],
  /** @param {any} props */
  setup(props) {
    const { computed, onMounted, ref, watch, watchPostEffect } = window.Vue;
    const [root, canvas, box, pointed] = [ref(), ref(), ref([600, 200]), ref(null)];
    const sizes = computed(() => fit(props.chart.rows, props.cells.columns, box.value));
    const tree = computed(() =>
      props.chart.branches
        .map((/** @type {number[][]} */ line) => {
          const points = line.map(([depth, row]) => [
            (1 - depth) * (TREE_WIDTH - 4) + 3,
            (row + 0.5) * sizes.value.down,
          ]);
          return `M${points.join("L")}`;
        })
        .join(""),
    );
    onMounted(() =>
      watchSize(root.value, () => {
        if (root.value) box.value = [root.value.clientWidth, root.value.clientHeight];
      }),
    );

    // A cluster that is selected elsewhere comes into view, below the headings.
    const selected = computed(() =>
      props.chart.rows.findIndex((/** @type {Row} */ row) => row.lit === 1),
    );
    function reveal() {
      const [pane, row] = [root.value?.firstElementChild, selected.value];
      if (!pane || row < 0) return;
      const { top, down } = sizes.value;
      const least = top + (row + 1) * down - pane.clientHeight;
      pane.scrollTop = clamp(pane.scrollTop, least, row * down);
    }
    watch([selected, box], reveal, { flush: "post" });

    watchPostEffect(() => {
      const { across, down } = sizes.value;
      const colors = typed(Uint8Array, props.cells.colors);
      const shares = typed(Float32Array, props.cells.shares);
      /** @type {Heading[]} */
      const columns = props.cells.columns;
      if (!canvas.value) return;
      const { pen } = freshPen(canvas.value, {});
      for (let cell = 0; cell < shares.length; cell++) {
        const [row, column] = [Math.floor(cell / columns.length), cell % columns.length];
        const [red, green, blue, alpha] = colors.subarray(4 * cell, 4 * cell + 4);
        pen.fillStyle = `rgb(${red} ${green} ${blue} / ${alpha / 255})`;
        if (columns[column].dotted) {
          const radius = 0.48 * Math.min(across, down) * Math.sqrt(shares[cell]);
          pen.beginPath();
          pen.arc((column + 0.5) * across, (row + 0.5) * down, radius, 0, 2 * Math.PI);
          pen.fill();
        } else pen.fillRect(column * across, row * down, across - 1, down - 1);
      }
    });

    /** @param {MouseEvent} event */
    function cellAt(event) {
      const [x, y] = pixelIn(canvas.value, event);
      return {
        row: clamp(Math.floor(y / sizes.value.down), 0, props.chart.rows.length - 1),
        column: clamp(Math.floor(x / sizes.value.across), 0, props.cells.columns.length - 1),
      };
    }

    /** @param {MouseEvent} event */
    async function point(event) {
      const { row, column } = cellAt(event);
      if (pointed.value?.row === row && pointed.value.column === column) return;
      pointed.value = { row, column, text: "" };
      const asked = pointed.value;
      const { name, suggestion } = props.chart.rows[row];
      const facts = await act("describe_cell", row, column);
      const cluster = suggestion ? `Cluster ${name}` : name;
      asked.text = `${props.cells.columns[column]?.label} in ${cluster}: ${facts}`;
    }

    /** @type {(row: number, event: MouseEvent) => void} */
    const select = (row, event) =>
      act("select", { kind: "cluster", cluster: props.chart.rows[row].key }, combinationOf(event));
    /** @type {(column: number, event: MouseEvent) => void} */
    const pickHeading = (column, event) => act("pick_heading", column, combinationOf(event));
    /** @param {Heading} heading */
    const hint = ({ label, kind }) =>
      kind === "number" ? `Colour the rows by ${label}` : `Select the rows with ${label}`;
    const suggests = computed(() =>
      props.chart.rows.some((/** @type {Row} */ row) => row.suggestion),
    );
    const shared = { root, canvas, sizes, tree, pointed, suggests, TREE_WIDTH };
    return { ...shared, act, cellAt, point, select, pickHeading, hint };
  },
  template: `
    <div class="heatmap" ref="root" role="group" aria-label="Heat map"
      :style="{ '--across': sizes.across + 'px', '--down': sizes.down + 'px', '--reach': sizes.reach + 'px' }">
      <div class="scrolling"><div class="heatmap-grid" :style="{ gridTemplate: sizes.top + 'px auto / ' + sizes.names + 'px auto' }">
        <div class="heatmap-corner">
          <button v-if="suggests" class="link" title="Give each cluster that has no name the one shown in grey"
            @click="act('use_suggested_names')">Use these names</button>
        </div>
        <div class="heatmap-headings" :class="{ slanted: sizes.slanted }">
          <div v-for="(heading, index) in cells.columns">
            <button :title="hint(heading)" :aria-pressed="heading.label === color" :class="{ pointed: pointed?.column === index }"
              @click="pickHeading(index, $event)">{{ heading.label }}</button>
          </div>
        </div>
        <div class="heatmap-names">
          <svg :width="TREE_WIDTH" :height="chart.rows.length * sizes.down" aria-hidden="true"><path :d="tree" /></svg>
          <div>
            <button v-for="(row, index) in chart.rows" :aria-pressed="row.lit === 1" :class="{ pointed: pointed?.row === index }"
              :title="'Select ' + [row.name, row.suggestion].join(' ')" @click="select(index, $event)">
              <i :style="{ background: row.color }" /><span>{{ row.name }} <em>{{ row.suggestion }}</em></span>
              <small class="muted">{{ row.size }}</small>
              <b v-if="row.lit" :style="{ width: 100 * row.lit + '%', background: row.color }" />
            </button>
          </div>
        </div>
        <div class="heatmap-cells">
          <canvas ref="canvas" :style="{ width: cells.columns.length * sizes.across + 'px', height: chart.rows.length * sizes.down + 'px' }"
            @pointermove="point" @pointerleave="pointed = null" @click="select(cellAt($event).row, $event)" />
          <template v-for="(row, index) in chart.rows">
            <b v-if="row.lit === 1 || pointed?.row === index" :class="{ lit: row.lit === 1 }" :style="{ top: index * sizes.down + 'px' }" />
          </template>
        </div>
      </div></div>
      <div class="heatmap-foot">
        <span :class="{ muted: !pointed?.text }" :title="chart.caption" role="status">{{ pointed?.text || chart.caption }}</span>
        <small v-if="chart.dots" class="muted">Dot size: {{ chart.dots.toLowerCase() }}</small>
        <small class="muted heatmap-ramp" title="A cluster's mean, in standard deviations from that of all rows">
          {{ chart.ticks[0] }}<b :style="{ background: 'linear-gradient(90deg, ' + chart.ramp + ')' }" />{{ chart.ticks[2] }}
        </small>
      </div>
    </div>`,
});
