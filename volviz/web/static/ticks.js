// A condition on a category: a tick box for each of its values.

import { act, count, register, settled } from "./app.js";

const FEW = 8;
const MOST_LISTED = 200;

/** @typedef {{ value: string | null, label: string, size: string }} Box The value of missing cells is null. */

register("volviz-ticks", {
  props: ["ticks", "action"],
  /** @param {any} props */
  setup(props) {
    const { computed, ref, shallowRef } = window.Vue;
    // The draft holds quick clicks together, until the server has answered the last of them.
    const [filter, draft] = [ref(""), shallowRef(null)];
    const ticked = computed(
      () => draft.value ?? new Set([...props.ticks.values, ...(props.ticks.missing ? [null] : [])]),
    );
    const found = computed(() =>
      props.ticks.boxes.filter((/** @type {Box} */ box) =>
        box.label.toLowerCase().includes(filter.value.trim().toLowerCase()),
      ),
    );
    /** @param {object | null} values */
    const send = (values) => act(props.action[0], ...props.action.slice(1), values);

    /** @type {(boxes: Box[], isOn: boolean) => Promise<void>} */
    async function tick(boxes, isOn) {
      const next = new Set(ticked.value);
      for (const { value } of boxes) next[isOn ? "add" : "delete"](value);
      draft.value = next;
      await send({ values: [...next].filter((value) => value !== null), missing: next.has(null) });
      await settled();
      if (draft.value === next) draft.value = null;
    }
    return { filter, ticked, found, send, tick, count, FEW, MOST_LISTED };
  },
  template: `
    <div class="condition" role="group" :aria-label="'Condition on ' + ticks.column">
      <div>
        <span :title="ticks.column">{{ ticks.column }}</span>
        <button class="pill" title="Tick every value that is listed" @click="tick(found, true)">all</button>
        <button class="pill" title="Untick every value that is listed" @click="tick(found, false)">none</button>
        <button class="icon-button" aria-label="Remove the condition" title="Remove the condition" @click="send(null)">
          <v-icon size="16" icon="mdi-close" />
        </button>
      </div>
      <input v-if="ticks.boxes.length > FEW" v-model="filter" type="search" placeholder="Filter" :aria-label="'Filter the values of ' + ticks.column">
      <div class="tick-boxes scrolling">
        <label v-for="box in found.slice(0, MOST_LISTED)" :title="box.label">
          <input type="checkbox" :aria-label="box.label" :checked="ticked.has(box.value)" @change="tick([box], $event.target.checked)">
          <span>{{ box.label }}</span><small class="muted">{{ box.size }}</small>
        </label>
        <small v-if="found.length > MOST_LISTED" class="muted">and {{ count(found.length - MOST_LISTED) }} more</small>
      </div>
    </div>`,
});
