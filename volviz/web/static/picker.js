// The column picker: entropy below the diagonal, correlation above it, and the subspaces.

import { clamp } from "../webgl/camera.js";
import { act, freshPen, register, typed, watchSize } from "./app.js";

const TARGETS = { matrix: "Matrix", parallel: "Parallel", clustering: "Clustering", axes: "3D axes" };
const HINTS = {
  matrix: "Compare these columns in the matrix",
  parallel: "Make these the axes of the parallel coordinates",
  clustering: "Cluster on these columns only",
  axes: "Make the first three the axes of the 3D stage",
};
const [ENTROPY, CORRELATION] = ["238 124 38", "43 143 221"];
const [NAMES_WIDTH, LEGIBLE] = [124, 12];

const choice = { picked: [], target: "matrix", zoomed: false }; // Kept while another tab is open.

register("volviz-picker", {
  props: ["relations", "subspaces", "spec"],
  data: () => ({ TARGETS, HINTS, ENTROPY, CORRELATION, LEGIBLE, choice, room: [0, 0], pointed: null }),
  computed: {
    names() {
      return this.relations.names;
    },
    picked() {
      return this.choice.picked.filter((name) => this.names.includes(name));
    },
    entropy() {
      return typed(Float32Array, this.relations.entropy);
    },
    correlation() {
      return typed(Float32Array, this.relations.correlation);
    },
    /** The lowest entropy of any pair, which gets the full colour. */
    lowest() {
      return this.entropy.reduce((low, value, i) => (i % (this.names.length + 1) ? Math.min(low, value) : low), 0.8);
    },
    crowded() {
      return this.room[1] / this.names.length < LEGIBLE;
    },
    cell() {
      const [count, least] = [this.names.length, this.choice.zoomed && this.crowded ? LEGIBLE + 2 : 0];
      return [clamp((this.room[0] - NAMES_WIDTH) / count, least, 64), clamp(this.room[1] / count, least, 36)];
    },
    readout() {
      if (!this.pointed) return this.relations.note;
      const [row, column] = this.pointed;
      if (row === column) return this.names[row];
      const [entropy, correlation] = [this.entropy, this.correlation].map((values) => values[row * this.names.length + column]);
      const second = Number.isNaN(correlation) ? "categories have no correlation" : `correlation ${correlation.toFixed(2)}`;
      return `Entropy ${entropy.toFixed(2)}, ${second}: ${this.names[row]} and ${this.names[column]}`;
    },
  },
  mounted() {
    const { sheet } = this.$refs;
    watchSize(sheet, () => (this.room = [sheet.offsetWidth - 10, sheet.offsetHeight - 1]));
    const drawn = () => [this.relations, this.cell, this.picked, this.subspaces.threshold, this.$vuetify.theme.name];
    this.$watch(drawn, this.draw, { flush: "post" });
  },
  methods: {
    draw() {
      const { pen } = freshPen(this.$refs.heat);
      const { names, entropy, correlation, lowest, cell: [wide, tall] } = this;
      const [ink, gap] = [getComputedStyle(this.$el).color, Math.min(wide, tall) > 6 ? 1 : 0];
      const [lettered, picked] = [wide >= 21 && tall >= LEGIBLE, names.map((name) => this.picked.includes(name))];
      Object.assign(pen, { font: "10px Roboto, sans-serif", textAlign: "center", textBaseline: "middle", strokeStyle: ink });
      for (let row = 0; row < names.length; row++) {
        for (let column = 0; column < names.length; column++) {
          const below = row > column;
          const value = (below ? entropy : correlation)[row * names.length + column];
          const [x, y] = [column * wide, row * tall];
          const strength = 0.06 + 0.84 * (below ? (1 - value) / (1 - lowest) : value);
          const blank = row === column || Number.isNaN(value);
          pen.fillStyle = blank ? "rgb(128 136 150 / 14%)" : `rgb(${below ? ENTROPY : CORRELATION} / ${strength})`;
          pen.fillRect(x, y, wide - gap, tall - gap);
          pen.fillStyle = ink;
          const text = row === column ? row + 1 : blank ? "" : value.toFixed(2).replace(/^0/, "");
          pen.globalAlpha = below && value < this.subspaces.threshold ? 1 : 0.7;
          if (lettered) pen.fillText(text, x + wide / 2, y + tall / 2);
          pen.globalAlpha = 1;
          if (picked[row] && picked[column] && row >= column) pen.strokeRect(x + 0.5, y + 0.5, wide - gap - 1, tall - gap - 1);
        }
      }
    },
    pair({ offsetX, offsetY }) {
      return [offsetY / this.cell[1], offsetX / this.cell[0]].map((place) => clamp(Math.floor(place), 0, this.names.length - 1));
    },
    toggle(indices) {
      const names = [...new Set(indices)].map((index) => this.names[index]);
      const all = names.every((name) => this.picked.includes(name));
      this.choice.picked = all ? this.picked.filter((name) => !names.includes(name)) : [...new Set([...this.picked, ...names])];
    },
    send(names, target) {
      Object.assign(this.choice, { picked: [...names], target });
      if (names.length) act("send_columns", [...names], target);
    },
  },
  template: `
    <div class="picker">
      <div class="picker-key muted">
        <span title="Conditional entropy: low means structure of any shape"><i :style="{ background: 'rgb(' + ENTROPY + ')' }" />
          Low entropy, below the diagonal</span>
        <span title="The absolute Pearson coefficient"><i :style="{ background: 'rgb(' + CORRELATION + ')' }" /> Correlation, above</span>
        <button v-if="crowded" class="pill" :aria-pressed="choice.zoomed" title="Enlarge the cells until every name shows"
          @click="choice.zoomed = !choice.zoomed">Names</button>
      </div>
      <div ref="sheet" class="picker-sheet scrolling">
        <div class="picker-names" :style="{ '--tall': cell[1] + 'px' }">
          <template v-for="(name, index) in names">
            <button v-if="cell[1] >= LEGIBLE" :aria-pressed="picked.includes(name)" :aria-label="name" :title="'Pick ' + name"
              @click="toggle([index])"><span>{{ name }}</span><small>{{ index + 1 }}</small></button>
          </template>
          <p v-if="cell[1] < LEGIBLE" class="muted">{{ pointed ? names[pointed[0]] + " × " + names[pointed[1]] : "Point at a cell for its columns, and click to pick them." }}</p>
        </div>
        <canvas ref="heat" role="img" aria-label="Entropy and correlation of each pair of columns"
          :style="{ width: names.length * cell[0] + 'px', height: names.length * cell[1] + 'px' }"
          @pointermove="pointed = pair($event)" @pointerleave="pointed = null" @click="toggle(pair($event))" />
      </div>
      <p class="picker-readout muted" role="status">{{ readout }}</p>
      <div class="picker-side controls">
        <volviz-control :spec="spec" label="Entropy below" :value="subspaces.threshold" :slider="[0, 1, 0.01]" />
        <div class="subspaces scrolling" role="group" aria-label="Subspaces">
          <small class="muted">{{ subspaces.listed.length ? subspaces.note : "No pair is below the threshold. Raise it." }}</small>
          <button v-for="{ names, entropy } in subspaces.listed" :aria-pressed="names.join() === picked.join()"
            :title="names.join(', ') + '. Mean entropy ' + entropy.toFixed(2) + '. Click to send to: ' + TARGETS[choice.target]"
            @click="send(names, choice.target)"><b>{{ names.length }}</b><span>{{ names.join(", ") }}</span><small>{{ entropy.toFixed(2) }}</small></button>
        </div>
        <v-autocomplete label="Picked columns" title="Pick columns by name, in order" :items="names" :model-value="picked" multiple
          clearable auto-select-first clear-on-select @update:model-value="choice.picked = $event">
          <template #selection="{ index }"><span v-if="!index" class="picked">{{ picked.join(", ") }}</span></template>
        </v-autocomplete>
        <div class="targets" role="group" aria-label="Send to">
          <span class="muted">Send to</span>
          <button v-for="(label, target) in TARGETS" class="pill" :aria-pressed="choice.target === target" :title="HINTS[target]"
            @click="send(picked, target)">{{ label }}</button>
        </div>
      </div>
    </div>`,
});
