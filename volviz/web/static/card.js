// The contents of the selection's card.

import { act, register } from "./app.js";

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
    <i :style="{ background: card.color }" />
    <input v-if="card.key" aria-label="Name of the cluster" title="Type here to rename it" :value="draft ?? card.title"
      @input="draft = $event.target.value" @change="rename">
    <strong v-else>{{ card.title }}</strong>`,
});

register("volviz-card", {
  props: ["card"],
  methods: {
    percent: (share) => `${Math.round(100 * share)}%`,
    bar(effect) {
      const width = 50 * Math.min(Math.abs(effect) / LARGE_EFFECT, 1);
      return { width: `${width}%`, left: `${effect > 0 ? 50 : 50 - width}%`, background: this.card.color };
    },
  },
  template: `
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
      <p class="mix-levels"><span v-for="level in levels"><i :style="{ background: level.color }" />{{ level.label }} {{ percent(level.share) }}</span></p>
    </template>`,
});
