// The search box in the toolbar.

import { act, combinationOf, register } from "./app.js";

const PAUSE_MILLISECONDS = 120;

/** @typedef {{ title: string, detail: string, rule?: object, color?: string }} Offer */

register("volviz-search", {
  setup() {
    const { onMounted, onUnmounted, ref } = window.Vue;
    const [box, text, offers, active, open] = [ref(), ref(""), ref(null), ref(0), ref(false)];
    let timer = 0;
    let answered = ""; // The text that the offers are for.

    async function ask() {
      clearTimeout(timer);
      const asked = text.value;
      const found = await act("search", asked);
      if (asked !== text.value) return;
      [answered, offers.value, active.value] = [asked, asked.trim() ? found : null, 0];
    }

    function type() {
      clearTimeout(timer);
      open.value = true;
      timer = setTimeout(ask, PAUSE_MILLISECONDS);
    }

    /** @type {(offer: Offer | undefined, event: MouseEvent | KeyboardEvent) => void} */
    function take(offer, event) {
      if (!offer) return;
      open.value = false;
      if (offer.rule) act("select", offer.rule, combinationOf(event));
      else act("change", { color: offer.color });
    }

    /** @param {KeyboardEvent} event */
    async function enter(event) {
      if (answered !== text.value) await ask();
      take(offers.value?.[active.value], event);
    }

    /** @param {number} step */
    function move(step) {
      const count = offers.value?.length || 1;
      [open.value, active.value] = [true, (active.value + step + count) % count];
    }

    /** @param {KeyboardEvent} event */
    function shortcut(event) {
      const target = /** @type {HTMLElement} */ (event.target);
      if (event.key !== "/" || target.matches("input, textarea, select")) return;
      event.preventDefault();
      box.value.select();
    }
    onMounted(() => addEventListener("keydown", shortcut));
    onUnmounted(() => removeEventListener("keydown", shortcut));
    return { box, text, offers, active, open, type, take, enter, move };
  },
  template: `
    <div class="search">
      <v-icon size="16" icon="mdi-magnify" />
      <input ref="box" v-model="text" role="combobox" aria-label="Search" placeholder="Search" autocomplete="off"
        title="Find rows by any text or id, and columns by name (/)" aria-controls="search-offers" :aria-expanded="open && !!offers"
        :aria-activedescendant="open && offers?.length ? 'search-offer-' + active : null"
        @input="type" @focus="type" @blur="open = false" @keydown.enter="enter" @keydown.esc.stop="box.blur()"
        @keydown.down.prevent="move(1)" @keydown.up.prevent="move(-1)">
      <div v-if="open && offers" id="search-offers" role="listbox" aria-label="Found" @mousedown.prevent>
        <p v-if="!offers.length" class="muted">No row or column has this text.</p>
        <div v-for="(offer, index) in offers" :id="'search-offer-' + index" role="option" :aria-selected="index === active"
          @pointermove="active = index" @click="take(offer, $event)">
          <span>{{ offer.title }}</span><small class="muted">{{ offer.detail }}</small>
        </div>
      </div>
    </div>`,
});
