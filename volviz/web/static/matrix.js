// The matrix: its cells, headings and legends. Drag a heading to move its column.

import { follow } from "../webgl/viewer.js";
import { act, register, reordered, tell, watchSize, settled } from "./app.js";
import { upload } from "./opening.js";

const SQUAT = 64; // Beside cells lower than this, headings are not turned on their side.

register("volviz-matrix", {
  props: ["chart", "cells", "lit", "outlines", "settings", "numbers"],
  data: () => ({ height: 0, carried: null }),
  computed: {
    large() {
      return this.settings.detail.length > 0;
    },
    multiples() {
      return this.settings.matrix_layout === "multiples" && !this.large;
    },
    forms() {
      return ["scatter", "density", "map", "space-fill"].filter((form) => (this.chart.mappable || form !== "map") && (this.settings.detail.length !== 1 || form !== "density"));
    },
    squat() {
      return (this.height - 110) / this.chart.row_headings.length < SQUAT && !this.large;
    },
    style() {
      const gutter = (side) => {
        const lengths = this.cells.flatMap((cell) => cell.ticks[side] ?? []).map(([, text]) => text.length);
        if (!lengths.length) return 0;
        return side === "top" || side === "bottom" ? 16 : 6 + Math.min(5.8 * Math.max(...lengths), 80);
      };
      const sides = ["left", "right", "top", "bottom"].map((side) => [`--${side}`, `${gutter(side)}px`]);
      const { headings, row_headings, theme } = this.chart;
      return { ...Object.fromEntries(sides), "--across": headings.length, "--down": row_headings.length, "--edge": theme.edge };
    },
  },
  mounted() {
    watchSize(this.$el, () => (this.height = this.$el.clientHeight));
  },
  methods: {
    change: (values) => act("change", values),
    /** Lets a long name wrap after its underscores. */
    words: (name) => name.split(/(?<=_)/),
    enlarge({ form, columns }) {
      this.change(this.large ? { detail: null } : { detail: columns, detail_form: form === "histogram" ? "scatter" : form });
    },
    movable(down) {
      return !this.large && !(down && this.multiples);
    },
    carry(press, index, down) {
      if (!this.movable(down)) return;
      const cell = this.$el.querySelector(".cell");
      const [axis, step] = down ? ["clientY", cell.offsetHeight + 5] : ["clientX", cell.offsetWidth + 5];
      const move = (event) => (this.carried = { index, down, shift: event[axis] - press[axis] });
      follow(press, move, (up, moved) => {
        if (moved) this.reorder(index, index + Math.round(this.carried.shift / step));
        this.carried = null;
      });
    },
    key(event, index, down) {
      const way = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (!way || !this.movable(down)) return;
      event.preventDefault();
      this.reorder(index, index + way).then(() => settled()).then(() => event.target.focus());
    },
    reorder(from, to) {
      return this.change({ matrix_columns: reordered(this.chart.columns, from, to), matrix_order: "given" });
    },
    nextReference() {
      const names = [...new Set([...this.chart.columns, ...this.numbers])];
      return this.change({ reference: names[(names.indexOf(this.chart.row_headings[0]) + 1) % names.length] });
    },
    shifted(index, down) {
      const { shift } = this.carried?.index === index && this.carried.down === down ? this.carried : {};
      return shift && { translate: down ? `0 ${shift}px` : `${shift}px`, color: "var(--accent)" };
    },
  },
  template: `
    <div class="matrix" :class="{ squat, large }" :style="style">
      <header>
        <strong>{{ chart.title }}</strong>
        <template v-if="large">
          <button v-for="form in forms" class="pill" :aria-pressed="settings.detail_form === form" :title="'Draw this cell as a ' + form"
            @click="change({ detail_form: form })">{{ form === "scatter" && settings.detail.length === 1 ? "histogram" : form }}</button>
          <v-btn size="small" variant="tonal" prepend-icon="mdi-arrow-collapse" title="Go back to every cell" @click="enlarge">All cells</v-btn>
        </template>
        <template v-else-if="multiples">
          <span class="muted">against {{ chart.row_headings[0] }}</span>
          <volviz-animator label="Step the reference through the columns" :step="nextReference" :pause="1200" />
        </template>
      </header>
      <div class="matrix-grid">
        <div v-for="(names, down) in [chart.headings, chart.row_headings]" :class="['headings', down ? 'down' : 'across']">
          <button v-for="(name, index) in names" :key="movable(down) ? name : index" :disabled="!movable(down)" :style="shifted(index, down)"
            :title="name + (movable(down) ? '. Drag it, or use the arrow keys, to move it.' : '')" :aria-label="name"
            @pointerdown="carry($event, index, down)" @keydown="key($event, index, down)">
            <span><template v-for="word in words(name)">{{ word }}<wbr></template></span>
          </button>
        </div>
        <div class="cells">
          <volviz-cell v-for="(cell, index) in cells" :key="index" :index="index" :cell="cell" :lit="lit[index]"
            :outlines="outlines" :edge="chart.theme.edge" :large="large" @enlarge="enlarge(cell)" />
        </div>
      </div>
      <volviz-chart-legend v-if="chart.key || chart.legends.length" :legends="chart.legends" :classes="chart.key" />
      <footer class="muted" :title="chart.caption">
        {{ chart.caption }}<span v-if="large" class="hint">Point for labels, or move the lens with the arrow keys. Space selects.</span>
      </footer>
    </div>`,
});

register("volviz-chart-legend", {
  props: ["legends", "classes"],
  template: `
    <aside class="chart-legend scrolling" aria-label="Legend">
      <section v-for="{ title, ramp, ticks, swatches } in legends">
        <h4>{{ title }}</h4>
        <div v-if="ramp.length" class="ramp" :style="{ background: 'linear-gradient(to top, ' + ramp.join() + ')' }">
          <small v-for="[place, text] in ticks" :style="{ bottom: 100 * place + '%' }">{{ text }}</small>
        </div>
        <p v-for="[color, label, amount] in swatches" :title="label">
          <i :style="{ background: color }" /><span>{{ label }}</span><small>{{ amount }}</small>
        </p>
      </section>
      <section v-if="classes">
        <h4>{{ classes.title }}</h4>
        <div v-if="classes.both" class="square" title="A cell's colours mix the classes of the two columns that head its row and its column">
          <small>row →</small>
          <div><p v-for="line in classes.colors"><b v-for="color in line" :style="{ background: color }" /></p></div>
          <small>column →</small>
        </div>
        <div v-for="[title, colors, labels] in classes.strips" class="strip" :title="title + ': ' + labels.join(' | ')">
          <span>{{ title }}</span>
          <p><b v-for="color in colors" :style="{ background: color }" /></p>
          <p><small v-for="label in labels" :style="{ width: 100 / colors.length + '%' }">{{ label }}</small></p>
        </div>
      </section>
    </aside>`,
});

register("volviz-shapes", {
  props: ["path", "help"],
  methods: {
    use: (shapes) => act("change", { shapes, key_column: null, key_property: null, ...(!shapes && { above: null, diagonal: null }) }),
    async choose({ target }) {
      try {
        for (const name of await upload([...target.files])) await this.use(name);
      } catch (error) {
        tell(error.message);
      }
      target.value = "";
    },
  },
  template: `
    <div class="shapes">
      <v-btn size="small" variant="tonal" prepend-icon="mdi-map-outline" :title="help" @click="$refs.chooser.click()">
        {{ path ? path.split(/[\\\\/]/).at(-1) : "Open a GeoJSON file" }}
      </v-btn>
      <button v-if="path" class="icon-button" aria-label="Remove the shapes" title="Remove the shapes" @click="use(null)">
        <v-icon size="16" icon="mdi-close" />
      </button>
      <input ref="chooser" type="file" accept=".geojson,.json" hidden aria-label="GeoJSON file" @change="choose">
    </div>`,
});
