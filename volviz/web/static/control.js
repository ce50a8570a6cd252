// The control of one setting. Its kind, range and help come from the setting's field.

import { act, register } from "./app.js";

const text = (value) => {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "object" ? Object.entries(value).map((pair) => pair.join("=")).join(", ") : String(value);
};

register("volviz-control", {
  // With `entry`, it edits that one entry of a setting that is a dictionary.
  props: { spec: Object, label: String, value: null, options: Array, slider: Array, entry: String, action: { default: "change" } },
  data: () => ({ draft: null, held: false, setting: null }),
  computed: {
    name() {
      return this.label ?? this.spec.name.replace(/^./, (first) => first.toUpperCase()).replaceAll("_", " ");
    },
    automatic() {
      return this.spec.choices.includes("auto") && this.draft === null && this.setting === "auto";
    },
    many() {
      return this.spec.type === "array";
    },
  },
  // Every answer from the server ends a draft, so a refused value springs back.
  mounted() {
    this.unwatch = window.trame.state.watch(["revision"], this.hear);
    this.hear();
  },
  unmounted() {
    this.unwatch();
  },
  methods: {
    text,
    hear() {
      this.setting = window.trame.state.get("settings")[this.spec.name];
      if (!this.held) this.draft = null;
    },
    send(value) {
      const whole = this.entry === undefined ? value : { ...this.setting, [this.entry]: value };
      act(this.action, { [this.spec.name]: whole });
    },
    slide(value) {
      this.draft = value;
      this.send(value);
    },
    type(event) {
      const typed = event.target.value.trim();
      this.held = false;
      if (typed !== text(this.value)) this.send(typed === "" ? null : typed);
      else this.draft = null;
    },
  },
  template: `
    <div class="control" :title="spec.help" :data-setting="spec.name">
      <template v-if="slider">
        <div class="slider-heading">
          <span>{{ name }}</span>
          <button v-if="spec.choices.includes('auto')" class="pill" :aria-pressed="automatic"
            :aria-label="name + ': automatic'" @click="send(automatic ? value : 'auto')">auto</button>
          <input :aria-label="name" :value="draft ?? value" inputmode="decimal"
            @input="held = true; draft = $event.target.value" @change="type" @blur="held = false">
        </div>
        <input type="range" :aria-label="name + ' slider'" :min="slider[0]" :max="slider[1]" :step="slider[2]"
          :value="draft ?? value" @input="slide($event.target.valueAsNumber)"
          @pointerdown="held = true" @pointerup="held = false">
      </template>
      <v-checkbox v-else-if="spec.type === 'boolean'" :label="name" :model-value="value" @update:model-value="send" />
      <v-autocomplete v-else-if="options" :label="name" :items="options" :multiple="many" :model-value="draft ?? value"
        clearable auto-select-first clear-on-select @update:model-value="slide">
        <template v-if="many" #selection="{ item, index }">
          <v-chip v-if="index < 6" size="x-small" label>{{ item.title }}</v-chip>
          <span v-if="index === 6" class="muted">and {{ (draft ?? value).length - 6 }} more</span>
        </template>
      </v-autocomplete>
      <v-select v-else-if="spec.type === 'string' && spec.choices.length" :label="name" :items="spec.choices"
        :model-value="value" :clearable="spec.default === null" @update:model-value="send" />
      <v-text-field v-else :label="name" :model-value="draft ?? text(value)"
        @update:model-value="held = true; draft = $event" @change="type" @blur="held = false" />
    </div>`,
});

register("volviz-modes", {
  props: ["titles", "value"],
  methods: {
    choose(mode) {
      window.trame.state.set("settings_tab", "Display"); // It has the mode's controls.
      act("change", { mode });
    },
  },
  template: `
    <div class="modes" role="group" aria-label="Mode">
      <button v-for="(title, mode) in titles" :aria-pressed="mode === value" :title="'Draw in the mode ' + mode"
        @click="choose(mode)">{{ title }}</button>
    </div>`,
});

register("volviz-axes", {
  props: ["current", "chosen", "columns"],
  data: () => ({ labels: ["Across", "Up", "Depth"] }),
  computed: {
    options() {
      return [...new Set(["PC1", "PC2", "PC3", ...this.columns])];
    },
  },
  methods: {
    act,
    choose(index, name) {
      const axes = [...this.current];
      axes[index] = name;
      act("change", { axes: axes.filter(Boolean) });
    },
  },
  template: `
    <v-autocomplete v-for="(label, index) in labels" :label="label" :items="options" :model-value="current[index]"
      :clearable="index === 2" auto-select-first title="A column or a principal component"
      @update:model-value="($event || index === 2) && choose(index, $event)" />
    <v-btn v-if="chosen.length" size="small" variant="tonal" title="Let volviz choose the axes"
      @click="act('change', { axes: null })">Automatic axes</v-btn>`,
});

register("volviz-columns", {
  props: ["columns", "settings"],
  methods: {
    set(setting, name, value) {
      act("change", { [setting]: { ...this.settings[setting], [name]: value } });
    },
  },
  template: `
    <table class="column-list">
      <thead><tr><th>Column</th><th>Kind</th><th>Weight</th></tr></thead>
      <tbody><tr v-for="{ name, kind, missing } in columns">
        <td :title="name">{{ name }}<small v-if="missing" class="muted">{{ missing }} missing</small></td>
        <td><select :aria-label="'Kind of ' + name" :value="kind" @change="set('column_kinds', name, $event.target.value)">
          <option v-for="choice in ['number', 'category', 'date', 'text', 'vector']">{{ choice }}</option>
        </select></td>
        <td><input :aria-label="'Weight of ' + name" :value="settings.column_weights[name] ?? 1" inputmode="decimal"
          @change="set('column_weights', name, $event.target.value || 1)"></td>
      </tr></tbody>
    </table>`,
});
