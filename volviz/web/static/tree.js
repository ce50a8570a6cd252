// The hierarchy: a dendrogram beside one line per cluster.

import { act, combinationOf, register } from "./app.js";
import { flyTo } from "./stage.js";

const LINE = 26;

register("volviz-tree", {
  // `nodes` has the leaves first, and children before their parents. `lit` counts selected rows per leaf.
  props: ["nodes", "lit", "focus", "staged"],
  computed: {
    leaves() {
      return this.nodes.filter((node) => !node.children.length);
    },
    width() {
      return Math.min(16 * this.nodes.at(-1).rank + 8, 92);
    },
    parents() {
      const places = [];
      const top = this.nodes.at(-1).rank || 1;
      this.nodes.forEach(({ rank, children }, index) => {
        const y = children.length ? (places[children[0]].y + places[children[1]].y) / 2 : (index + 0.5) * LINE;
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
    choose(node, event) {
      const again = node.key === this.focus && !combinationOf(event);
      if (again) act("select", null, "new");
      else act("select", { kind: "cluster", cluster: node.key }, combinationOf(event));
    },
  },
  template: `
    <div class="tree scrolling" role="group" aria-label="Cluster tree">
      <svg :width="width" :height="leaves.length * ${LINE}">
        <path v-for="node in parents" :d="node.path" />
        <circle v-for="node in parents" :cx="node.x" :cy="node.y" r="5.5" :fill="node.color" role="button" tabindex="0"
          :aria-label="node.name" :aria-pressed="node.key === focus" @click="choose(node, $event)" @dblclick="fly(node)"
          @keydown.enter.space.prevent="choose(node, $event)"><title>{{ node.name }}: {{ node.size }} rows</title></circle>
      </svg>
      <div class="leaves">
        <div v-for="(node, index) in leaves" class="leaf" :class="{ hidden: node.hidden }">
          <button :aria-pressed="node.key === focus" :aria-label="node.name" :title="node.name" @click="choose(node, $event)"
            @dblclick="fly(node)">
            <i :style="{ background: node.color }" /><span>{{ node.name }}</span>
            <small class="muted">{{ node.size }}</small>
            <b v-if="lit" :style="{ width: Math.min(100 * lit[index] / node.count, 100) + '%', background: node.color }" />
          </button>
          <button v-if="staged" class="eye" :aria-label="'Fly to ' + node.name" title="Select it and fly to it" @click="fly(node)">
            <v-icon size="15" icon="mdi-crosshairs" /></button>
          <button class="eye" :aria-label="(node.hidden ? 'Show ' : 'Hide ') + node.name" :title="node.hidden ? 'Show' : 'Hide'"
            @click="act('toggle_hidden', node.key)"><v-icon size="15" :icon="node.hidden ? 'mdi-eye-off-outline' : 'mdi-eye-outline'" /></button>
        </div>
      </div>
    </div>`,
});
