// The controls that correct the clusters, and that apply them to another file.

import { act, register, tell } from "./app.js";
import { upload } from "./opening.js";

const PARTS = [2, 3, 4, 5, 6, 8];

/** @typedef {{ key: string, name: string, color: string, children: number[] }} TreeNode */

/** @returns {TreeNode[]} */
const leaves = () =>
  window.trame.state.get("tree").filter((/** @type {TreeNode} */ node) => !node.children.length);

/**
 * Sets one cluster's entry in a setting such as `names`. An empty value removes it.
 * @param {string} setting
 * @param {string} key
 * @param {string} value
 */
function setEntry(setting, key, value) {
  const { [key]: _, ...others } = window.trame.state.get("settings")[setting];
  act("change", { [setting]: value ? { ...others, [key]: value } : others });
}

register("volviz-color", {
  props: ["cluster", "color"],
  setup: () => ({ setEntry }),
  template: `
    <input type="color" class="cluster-color" aria-label="Colour of the cluster" title="Choose its colour" :value="color"
      @change="setEntry('cluster_colors', cluster, $event.target.value)">`,
});

// A menu of the clusters other than those in `except`, for the button that holds it.
register("volviz-cluster-menu", {
  props: ["except"],
  emits: ["choose"],
  setup: () => ({ leaves }),
  template: `
    <v-menu activator="parent" max-height="360" max-width="320"><v-list class="cluster-menu">
      <template v-for="{ key, name, color } in leaves()">
        <v-list-item v-if="!except.includes(key)" role="menuitem" :title="name" @click="$emit('choose', key)">
          <template #prepend><i :style="{ background: color }" /></template>
        </v-list-item>
      </template>
    </v-list></v-menu>`,
});

register("volviz-split-menu", {
  props: ["cluster"],
  setup: () => ({ act, PARTS }),
  template: `
    <v-menu activator="parent"><v-list class="cluster-menu">
      <v-list-item v-for="parts in PARTS" role="menuitem" :title="'In ' + parts"
        @click="act('split_cluster', cluster, parts)" />
    </v-list></v-menu>`,
});

// The card's edits. `clusters` has the keys of the selected clusters, if the selection is just those.
register("volviz-edits", {
  props: ["clusters"],
  setup: () => ({ act, leaves }),
  template: `
    <div class="card-actions" role="group" aria-label="Edit the clusters">
      <v-btn v-if="clusters.length > 1" size="small" variant="tonal" title="Make one cluster of these"
        @click="act('merge_clusters', clusters)">Merge</v-btn>
      <v-btn v-else-if="clusters.length" size="small" variant="tonal" title="Divide this cluster, and leave the others alone">
        Split<volviz-split-menu :cluster="clusters[0]" /></v-btn>
      <v-btn v-else size="small" variant="tonal" title="Make a cluster of the selected rows"
        @click="act('make_cluster')">New cluster</v-btn>
      <v-btn v-if="clusters.length" size="small" variant="tonal" title="Join another cluster" :disabled="clusters.length === leaves().length">
        Merge with<volviz-cluster-menu :except="clusters" @choose="act('merge_clusters', [...clusters, $event])" /></v-btn>
      <v-btn v-else size="small" variant="tonal" title="Put the selected rows into a cluster">
        Move to<volviz-cluster-menu :except="[]" @choose="act('move_selection', $event)" /></v-btn>
      <v-btn size="small" variant="tonal" title="Take these rows out of every cluster" @click="act('set_aside')">Set aside</v-btn>
    </div>`,
});

// The same edits for one line of the tree. `node` is the cluster, and `at` the pixel to open at.
register("volviz-node-menu", {
  props: ["node", "at"],
  emits: ["close"],
  setup() {
    /**
     * @param {TreeNode} node
     * @param {number} step
     */
    const neighbor = (node, step) => leaves()[Number(node.key) - 1 + step];
    return { act, neighbor, setEntry };
  },
  template: `
    <v-menu :model-value="true" :target="at" :close-on-content-click="false" @update:model-value="$emit('close')">
      <v-list class="cluster-menu" width="210" :aria-label="'Edit ' + node.name">
        <div class="menu-heading">
          <volviz-color :cluster="node.key" :color="node.color" />
          <input aria-label="New name" title="Type here to rename it" :value="node.name" @keydown.stop @keydown.esc="$emit('close')"
            @change="setEntry('names', node.key, $event.target.value.trim()); $emit('close')">
        </div>
        <div @click="$event.target.closest('[aria-haspopup]') || $emit('close')">
          <v-list-item v-if="node.children.length" role="menuitem" title="Merge its clusters" @click="act('merge_clusters', [node.key])" />
          <template v-else>
            <v-list-item role="menuitem" title="Split in 2" @click="act('split_cluster', node.key, 2)" />
            <v-list-item role="menuitem" title="Merge with" append-icon="mdi-menu-right" link>
              <volviz-cluster-menu location="start" :except="[node.key]" @choose="act('merge_clusters', [node.key, $event]); $emit('close')" />
            </v-list-item>
            <v-list-item v-for="[title, step] in [['Move up', -1], ['Move down', 1]]" role="menuitem" :title="title"
              :disabled="!neighbor(node, step)" @click="act('reorder_cluster', node.key, neighbor(node, step).key, step < 0)" />
          </template>
          <v-list-item role="menuitem" title="Set aside" @click="act('set_aside', node.key)" />
        </div>
      </v-list>
    </v-menu>`,
});

register("volviz-apply", {
  setup() {
    const isSending = window.Vue.ref(false);
    /** @param {HTMLInputElement} chooser */
    async function apply(chooser) {
      isSending.value = true;
      try {
        if (chooser.files?.length) await act("apply_to", await upload([...chooser.files]));
      } catch (error) {
        tell(/** @type {Error} */ (error).message);
      }
      isSending.value = false;
      chooser.value = "";
    }
    return { isSending, apply };
  },
  template: `
    <v-btn size="small" variant="tonal" :loading="isSending" @click="$refs.chooser.click()"
      title="Open a table with the same columns, and give its rows these clusters, names and places">Apply to another file…</v-btn>
    <input ref="chooser" type="file" multiple hidden aria-label="File to apply the clusters to" @change="apply($event.target)">`,
});

register("volviz-offer", {
  props: ["offer"],
  setup() {
    const format = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
    return { act, format };
  },
  template: `
    <section class="offer" aria-label="Earlier work">
      <p>You worked on this table on {{ format.format(1000 * offer.written) }}{{ offer.work && ", and left " + offer.work }}.</p>
      <div class="card-actions">
        <v-btn size="small" variant="flat" color="primary" title="Go back to where you were" @click="act('carry_on')">Carry on</v-btn>
        <v-btn size="small" variant="tonal" title="Delete that work for good" @click="act('discard_draft')">Discard it</v-btn>
      </div>
    </section>`,
});
