// The contents of the selection's card.

import { act, combinationOf, count, register } from "./app.js";

const LARGE_EFFECT = 3;

register("volviz-name", {
  props: ["card"],
  data: () => ({ draft: null }),
  watch: {
    "card.title"() {
      this.draft = null;
    },
  },
  methods: {
    rename() {
      const { [this.card.key]: _, ...names } = window.trame.state.get("settings").names;
      if (this.draft.trim()) names[this.card.key] = this.draft.trim();
      else this.draft = null;
      act("change", { names });
    },
  },
  template: `
    <volviz-color v-if="card.key" :cluster="card.key" :color="card.color" />
    <i v-else :style="{ background: card.color }" />
    <input v-if="card.key" aria-label="Name of the cluster" title="Type here to rename it" :value="draft ?? card.title"
      @input="draft = $event.target.value" @change="rename" @keydown.enter="$event.target.blur()">
    <strong v-else>{{ card.title }}</strong>`,
});

register("volviz-card-facts", {
  props: ["card"],
  methods: {
    accept() {
      act("change", { names: { ...window.trame.state.get("settings").names, [this.card.key]: this.card.suggestion } });
    },
  },
  template: `
    <button v-if="card.suggestion" class="link suggestion" title="A suggested name. Click to use it." @click="accept">
      Call it “{{ card.suggestion }}”</button>
    <p class="muted">{{ card.size }}</p>
    <p v-if="card.separation" class="muted separation"
      title="How deep a valley parts it from its nearest clusters: 0 is none, and 1 is an empty gap">{{ card.separation }}</p>`,
});

register("volviz-examples", {
  props: ["rows"],
  methods: {
    pick: (row) => act("select", { kind: "rows", rows: [row] }, "new"),
  },
  template: `
    <button v-for="{ row, text, color } in rows" class="example" :style="{ borderColor: color }" :title="text" @click="pick(row)">
      <span>{{ text }}</span></button>`,
});

register("volviz-row-card", {
  props: ["row"],
  methods: { act, count },
  template: `
    <p v-for="text in row.texts" class="whole-text">{{ text }}</p>
    <template v-if="row.nearest.length">
      <h3 class="with-link">Nearest rows
        <button class="link" title="Select this row and those nearest to it in the clustered columns"
          @click="act('select_nearest')">Select {{ row.selects }}</button></h3>
      <volviz-examples :rows="row.nearest" />
    </template>
    <h3 v-if="row.cells.length">Values</h3>
    <dl class="row-cells"><template v-for="[name, cell] in row.cells"><dt class="muted">{{ name }}</dt><dd>{{ cell }}</dd></template></dl>
    <p v-if="row.more" class="muted">and {{ count(row.more) }} more columns</p>`,
});

register("volviz-card-examples", {
  props: ["card"],
  methods: { act },
  template: `
    <template v-if="card.examples.length">
      <h3 class="with-link">{{ card.oddest ? "Oddest rows" : "Typical rows" }}
        <button class="link" title="Rows are ordered by their distance from the mean of their cluster"
          @click="act('change', { row_order: card.oddest ? 'typical' : 'oddest' })">Show {{ card.oddest ? "typical" : "oddest" }}</button></h3>
      <volviz-examples :rows="card.examples" />
    </template>`,
});

register("volviz-card", {
  props: ["card"],
  methods: {
    find: (text, event) => act("select_keyword", text, combinationOf(event)),
    bar(effect) {
      const width = 50 * Math.min(Math.abs(effect) / LARGE_EFFECT, 1);
      return { width: `${width}%`, left: `${effect > 0 ? 50 : 50 - width}%`, background: this.card.color };
    },
  },
  template: `
    <p v-if="card.keywords.length" class="keywords" role="group" aria-label="Keywords">
      <button v-for="{ word, figures } in card.keywords" class="pill" :title="'In ' + figures + ' of the rest. Click to select its rows.'"
        @click="find(word, $event)">{{ word }}</button>
    </p>
    <volviz-card-examples v-if="card.examples_lead" :card="card" />
    <template v-for="{ against, differences } in card.comparisons">
      <h3>Compared with {{ against }}</h3>
      <p v-if="!differences.length" class="muted">No column differs much.</p>
      <div v-for="{ what, figures, effect } in differences" class="difference"
        :title="Math.abs(effect).toFixed(1) + ' standard deviations apart'">
        <span class="effect"><b :style="bar(effect)" /></span><span>{{ what }}</span><small class="muted">{{ figures }}</small>
      </div>
    </template>
    <template v-for="{ name, levels } in card.mixes">
      <h3>{{ name }}</h3>
      <div class="mix"><b v-for="level in levels" :style="{ width: 100 * level.share + '%', background: level.color }" /></div>
      <p class="mix-levels"><span v-for="level in levels"><i :style="{ background: level.color }" />{{ level.label }} {{ level.percent }}</span></p>
    </template>
    <volviz-card-examples v-if="!card.examples_lead" :card="card" />`,
});
