// Conditions: a range slider per column, whose range can be swept along it.

import { act, register, settled } from "./app.js";

const SWEEP_STEPS = 50;

register("volviz-condition", {
  props: ["index", "slider"],
  data: () => ({ draft: null }),
  computed: {
    last() {
      return this.slider.stops.length - 1;
    },
    /** The first and the last stop in the range. */
    span() {
      const { stops, low, high } = this.slider;
      const [from, to] = [stops.findIndex((stop) => stop >= (low ?? -Infinity)), stops.findLastIndex((stop) => stop <= (high ?? Infinity))];
      return this.draft ?? [from < 0 ? this.last : from, Math.max(to, 0)].sort((a, b) => a - b);
    },
  },
  mounted() {
    // Vuetify gives the two thumbs no names, and would read out ranks for their values.
    const describe = () =>
      this.$el.querySelectorAll("[role=slider]").forEach((thumb, side) => {
        thumb.ariaLabel = `${side ? "End" : "Start"} of the range of ${this.slider.column}`;
        thumb.ariaValueText = this.slider.labels[this.span[side]];
      });
    this.$watch("span", describe, { immediate: true, flush: "post" });
  },
  methods: {
    set(values) {
      return act("set_condition", this.index, values);
    },
    async slide([from, to]) {
      const draft = (this.draft = Object.freeze([from, to]));
      await this.set({ low: from ? this.slider.stops[from] : null, high: to < this.last ? this.slider.stops[to] : null });
      await settled();
      if (this.draft === draft) this.draft = null;
    },
    /** Moves the range up, and from the top back to the bottom. The whole range first shrinks to a quarter. */
    sweep() {
      const [from, to] = this.span;
      const width = to - from === this.last ? Math.floor(this.last / 4) : to - from;
      const next = to === this.last ? 0 : Math.min(from + Math.ceil(this.last / SWEEP_STEPS), this.last - width);
      return this.slide([next, next + width]);
    },
    async type(end, { target }) {
      await act("type_condition", this.index, end, target.value);
      await settled();
      this.$forceUpdate(); // A refused value springs back.
    },
    text(end, side) {
      const exact = this.slider[end];
      return exact === null || this.draft || this.slider.stops.includes(exact) ? this.slider.labels[this.span[side]] : this.slider.ends[side];
    },
  },
  template: `
    <div class="condition" role="group" :aria-label="'Condition on ' + slider.column">
      <div>
        <span :title="slider.column">{{ slider.column }}</span>
        <button class="pill" :aria-pressed="slider.outside" title="Switch between keeping the rows inside the range and outside it"
          @click="set({ outside: !slider.outside })">{{ slider.outside ? "outside" : "inside" }}</button>
        <volviz-animator label="Sweep the range" :step="sweep" :pause="last < 25 ? 800 : 200" />
        <button class="icon-button" aria-label="Remove the condition" title="Remove the condition" @click="set(null)">
          <v-icon size="16" icon="mdi-close" />
        </button>
      </div>
      <v-range-slider :model-value="span" :min="0" :max="Math.max(last, 1)" :step="1" :disabled="!last" thumb-size="13" track-size="3" strict
        :color="slider.outside ? 'grey' : 'primary'" :track-color="slider.outside ? 'primary' : 'grey'"
        title="The slider moves by rank, so equal lengths hold about as many rows" @update:model-value="slide" />
      <div>
        <input v-for="(end, side) in ['low', 'high']" :aria-label="(side ? 'Highest ' : 'Lowest ') + slider.column" :value="text(end, side)"
          @change="type(end, $event)">
      </div>
    </div>`,
});

register("volviz-conditions", {
  props: ["conditions", "columns"],
  data: () => ({ choosing: false }),
  methods: {
    add(column) {
      this.choosing = false;
      if (column) act("add_condition", column);
    },
  },
  template: `
    <section class="conditions scrolling" aria-label="Conditions">
      <header>
        <h3>Conditions</h3>
        <span v-if="conditions.summary" class="muted">{{ conditions.summary }}</span>
        <v-btn size="small" variant="text" color="primary" prepend-icon="mdi-plus" aria-label="Add a condition"
          title="Keep only the rows in a range or in some categories, in every view" @click="choosing = !choosing">Add</v-btn>
      </header>
      <v-autocomplete v-if="choosing" label="Column to condition on" :items="columns" autofocus auto-select-first menu
        @update:model-value="add" />
      <volviz-ticks v-if="conditions.clusters" :ticks="conditions.clusters" :action="['tick_clusters']" />
      <template v-for="(slider, index) in conditions.sliders" :key="index + slider.column">
        <volviz-ticks v-if="slider.boxes" :ticks="slider" :action="['set_condition', index]" />
        <volviz-condition v-else :index="index" :slider="slider" />
      </template>
    </section>`,
});
