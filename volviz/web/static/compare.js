// The Compare tab: two groups column by column, or the clusters against a category.

import { act, combinationOf, register } from "./app.js";

const [WIDTH, HEIGHT] = [100, 30];
const FORMS = {
  counts: "Counts",
  "share-of-cluster": "Share of each cluster",
  "share-of-value": "Share of each value",
};

/**
 * Returns the outlines of two histograms. Each is as high as the plot, so a narrow one does not
 * flatten the other.
 * @param {number[][]} histograms
 */
function outlines(histograms) {
  return histograms.map((shares) => {
    const scale = (HEIGHT - 1) / (Math.max(...shares) || 1);
    const steps = shares.map(
      (share, bin) => `V${HEIGHT - share * scale}H${((bin + 1) * WIDTH) / shares.length}`,
    );
    return `M0 ${HEIGHT}${steps.join("")}V${HEIGHT}`;
  });
}

/** @param {Event} event */
const chosen = (event) => /** @type {HTMLSelectElement} */ (event.target).value;

register("volviz-differences", {
  props: ["groups"],
  methods: {
    act,
    outlines,
    /** @param {number} effect */
    signed: (effect) => (effect < 0 ? "−" : "+") + Math.abs(effect).toFixed(1),
  },
  template: `
    <div class="differences scrolling">
      <p v-if="!groups.differences.length" class="muted">One of the two groups has no rows.</p>
      <button v-for="{ label, column, effect, figures, histograms, shares } in groups.differences" :disabled="!column"
        :title="column ? 'Colour the rows by ' + column : label" @click="act('change', { color: column })">
        <span><strong>{{ label }}</strong><span title="The gap between the means, in standard deviations">{{ signed(effect) }}</span></span>
        <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none" aria-hidden="true">
          <path v-for="side in histograms ? [1, 0] : []" :d="outlines(histograms)[side]" :style="{ color: groups.sides[side].color }" />
          <rect v-for="(share, side) in shares ?? []" :y="4 + 13 * side" height="10" :width="${WIDTH} * share" :fill="groups.sides[side].color" />
        </svg>
        <small class="muted">{{ figures[0] }} vs {{ figures[1] }}</small>
      </button>
    </div>`,
});

register("volviz-crosstab", {
  props: ["table"],
  methods: {
    /** @type {(key: string | null, value: any, event: MouseEvent) => void} */
    pick: (key, { label, missing }, event) =>
      act("pick_count", key, missing ? null : label, combinationOf(event)),
    /** @type {(key: string, event: MouseEvent) => void} */
    select: (key, event) => act("select", { kind: "cluster", cluster: key }, combinationOf(event)),
  },
  template: `
    <div class="crosstab scrolling"><table>
      <thead><tr><td /><th v-if="table.is_wide" scope="col" class="muted">Mostly</th><th v-for="value in table.values" scope="col">
        <button :title="'Select the rows with ' + value.label" @click="pick(null, value, $event)">{{ value.label }}</button>
      </th></tr></thead>
      <tbody><tr v-for="row in table.rows">
        <th scope="row"><button :title="'Select ' + row.name" @click="select(row.key, $event)"><i :style="{ background: row.color }" />{{ row.name }}</button></th>
        <td v-if="table.is_wide" class="mostly muted" :title="row.mix">{{ row.mix }}</td>
        <td v-for="(cell, index) in row.cells" :style="cell ? { '--share': row.shares[index] } : null">
          <button v-if="cell" :title="'Select the rows of ' + row.name + ' with ' + table.values[index].label"
            @click="pick(row.key, table.values[index], $event)">{{ cell }}</button>
        </td>
      </tr></tbody>
    </table></div>`,
});

register("volviz-compare", {
  props: ["compare", "settings"],
  data: () => ({ FORMS }),
  methods: {
    act,
    chosen,
    /** @param {Event} event */
    against(event) {
      if (chosen(event) === "keep") return act("keep_selection");
      return act("change", { compare_with: chosen(event) || null });
    },
  },
  template: `
    <div class="compare">
      <div class="compare-bar">
        <button class="pill" :aria-pressed="!compare.crosstab" title="Compare two clusters or selections, column by column"
          @click="act('change', { compare_by: null })">Two groups</button>
        <button class="pill" :aria-pressed="!!compare.crosstab" :disabled="!compare.categories.length"
          :title="compare.categories.length ? 'Count the clusters against a category' : 'This table has no category'"
          @click="compare.crosstab || act('change', { compare_by: compare.categories[0] })">By category</button>
        <template v-if="compare.crosstab">
          <select aria-label="Category" :value="settings.compare_by" @change="act('change', { compare_by: chosen($event) })">
            <option v-for="name in compare.categories" :value="name">{{ name }}</option>
          </select>
          <select aria-label="What the table shows" :value="settings.compare_as" @change="act('change', { compare_as: chosen($event) })">
            <option v-for="(title, form) in FORMS" :value="form">{{ title }}</option>
          </select>
          <span v-if="compare.crosstab.adjusted_rand !== null"
            title="1 is the same grouping, and 0 is chance. Rows with no value are left out.">Adjusted Rand {{ compare.crosstab.adjusted_rand.toFixed(2) }}</span>
          <button class="link end" title="Name each cluster after its commonest value" @click="act('name_by_category')">Name the clusters</button>
        </template>
        <template v-else>
          <i v-if="compare.groups" :style="{ background: compare.groups.sides[0].color }" />
          <select aria-label="First group" :value="compare.first ?? ''" @change="act('select', { kind: 'cluster', cluster: chosen($event) }, 'new')">
            <option value="" disabled>{{ compare.groups ? "Selection" : "Choose…" }}</option>
            <option v-for="{ key, name } in compare.clusters" :value="key">{{ name }}</option>
          </select>
          <span class="muted">{{ compare.groups?.sides[0].size }} against</span>
          <i v-if="compare.groups" :style="{ background: compare.groups.sides[1].color }" />
          <select aria-label="Second group" :value="compare.second ?? ''" @change="against">
            <option value="">the rest</option>
            <option v-if="compare.second === 'kept'" value="kept">Kept selection</option>
            <option value="keep" :disabled="!compare.groups">Keep this selection, then make another</option>
            <option v-for="{ key, name } in compare.clusters" :value="key">{{ name }}</option>
          </select>
          <span class="muted">{{ compare.groups?.sides[1].size }}</span>
          <template v-if="compare.groups?.pages > 1">
            <span class="muted end">{{ compare.groups.page + 1 }} of {{ compare.groups.pages }}</span>
            <v-btn v-for="[label, icon, step] in [['Stronger columns', 'mdi-chevron-left', -1], ['Weaker columns', 'mdi-chevron-right', 1]]"
              :icon="icon" :aria-label="label" :title="label" variant="text" size="small" density="compact"
              :disabled="compare.groups.page + step < 0 || compare.groups.page + step >= compare.groups.pages"
              @click="act('turn_comparison', compare.groups.page + step)" />
          </template>
        </template>
      </div>
      <volviz-crosstab v-if="compare.crosstab" :table="compare.crosstab" />
      <volviz-differences v-else-if="compare.groups" :groups="compare.groups" />
      <p v-else class="muted">Select a cluster or some rows, to rank every column by how much it differs.</p>
      <small v-if="(compare.crosstab ?? compare.groups)?.note" class="muted">{{ (compare.crosstab ?? compare.groups).note }}</small>
    </div>`,
});
