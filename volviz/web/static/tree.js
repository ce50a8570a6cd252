// The hierarchy: a dendrogram beside one line per cluster.

import { act, combinationOf, register } from "./app.js";
import { flyTo } from "./stage.js";

const LINE = 26;

register("volviz-tree", {
  // `nodes` has the leaves first, and children before their parents. `lit` counts selected rows per leaf.
  props: ["nodes", "lit", "focus", "staged"],
  data: () => ({ menu: null, dragged: null, drop: null }),
  computed: {
    leaves() {
      return this.nodes.filter((node) => !node.children.length);
    },
    // A named parent has a line of its own, above its first cluster.
    lines() {
      const headings = this.nodes.filter((node) => node.named && node.children.length).reverse();
      return this.leaves.flatMap((leaf) => [...headings.filter(({ key }) => key.startsWith(`${leaf.key}-`)), leaf]);
    },
    width() {
      return Math.min(16 * this.nodes.at(-1).rank + 8, 68);
    },
    parents() {
      const places = [];
      const top = this.nodes.at(-1).rank || 1;
      const lineOf = new Map(this.lines.map(({ key }, line) => [key, line]));
      this.nodes.forEach(({ key, rank, children }) => {
        const y = children.length ? (places[children[0]].y + places[children[1]].y) / 2 : (lineOf.get(key) + 0.5) * LINE;
        places.push({ x: this.width - ((this.width - 8) * rank) / top, y });
      });
      return this.nodes.slice(this.leaves.length).map((node, index) => {
        const place = places[this.leaves.length + index];
        const [a, b] = node.children.map((child) => places[child]);
        return { ...node, ...place, path: `M${a.x} ${a.y}H${place.x}V${b.y}H${b.x}` };
      });
    },
  },
  watch: {
    focus() {
      this.$nextTick(() => this.$el.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest" }));
    },
  },
  methods: {
    act,
    fly(node) {
      if (!this.staged) return;
      act("select", { kind: "cluster", cluster: node.key }, "new");
      flyTo(node.key);
    },
    edit(node, { clientX, clientY, currentTarget }) {
      const { left, bottom } = currentTarget.getBoundingClientRect();
      this.menu = { key: node.key, at: clientX || clientY ? [clientX, clientY] : [left, bottom] };
    },
    // Dropping a cluster on the middle of another merges them, and on an edge puts it beside it.
    hover(node, event) {
      if (!this.dragged || node.children.length || node.key === this.dragged) return (this.drop = null);
      event.preventDefault();
      const share = (event.clientY - event.currentTarget.getBoundingClientRect().top) / LINE;
      this.drop = { key: node.key, where: share < 0.3 ? "before" : share > 0.7 ? "after" : "onto" };
    },
    dropped() {
      const { key, where } = this.drop;
      if (where === "onto") act("merge_clusters", [key, this.dragged]);
      else act("reorder_cluster", this.dragged, key, where === "before");
    },
    choose(node, event) {
      const again = node.key === this.focus && !combinationOf(event);
      if (again) act("select", null, "new");
      else act("select", { kind: "cluster", cluster: node.key }, combinationOf(event));
    },
  },
  template: `
    <div class="tree scrolling" role="group" aria-label="Cluster tree">
      <svg :width="width" :height="lines.length * ${LINE}">
        <path v-for="node in parents" :d="node.path" />
        <circle v-for="node in parents" :cx="node.x" :cy="node.y" r="5.5" :fill="node.color" role="button" tabindex="0"
          :aria-label="node.name" :aria-pressed="node.key === focus" @click="choose(node, $event)" @dblclick="fly(node)"
          @contextmenu.prevent="edit(node, $event)" @keydown.enter.space.prevent="choose(node, $event)"><title>{{ node.name }}: {{ node.size }} rows</title></circle>
      </svg>
      <div class="leaves">
        <div v-for="node in lines" class="leaf" :class="{ hidden: node.hidden, heading: node.children.length }"
          :draggable="!node.children.length" :data-drop="drop?.key === node.key ? drop.where : null"
          @dragstart="dragged = node.key" @dragover="hover(node, $event)" @drop.prevent="dropped" @dragend="dragged = drop = null"
          @contextmenu.prevent="edit(node, $event)">
          <button :aria-pressed="node.key === focus" :aria-label="node.name" :title="node.name" @click="choose(node, $event)"
            @dblclick="fly(node)">
            <i v-if="!node.children.length" :style="{ background: node.color }" /><span>{{ node.name }}</span>
            <small class="muted">{{ node.size }}</small>
            <b v-if="lit && !node.children.length" :style="{ width: Math.min(100 * lit[node.key - 1] / node.count, 100) + '%', background: node.color }" />
          </button>
          <span class="tools"><button class="eye" :aria-label="'Edit ' + node.name" title="Rename, recolour, split, merge or move it"
            @click="edit(node, $event)"><v-icon size="15" icon="mdi-dots-vertical" /></button>
          <button v-if="staged" class="eye" :aria-label="'Fly to ' + node.name" title="Select it and fly to it" @click="fly(node)">
            <v-icon size="15" icon="mdi-crosshairs" /></button></span>
          <button class="eye" :aria-label="(node.hidden ? 'Show ' : 'Hide ') + node.name" :title="node.hidden ? 'Show' : 'Hide'"
            @click="act('toggle_hidden', node.key)"><v-icon size="15" :icon="node.hidden ? 'mdi-eye-off-outline' : 'mdi-eye-outline'" /></button>
        </div>
      </div>
      <volviz-node-menu v-if="menu && nodes.some(({ key }) => key === menu.key)" :node="nodes.find(({ key }) => key === menu.key)"
        :at="menu.at" @close="menu = null" />
    </div>`,
});
