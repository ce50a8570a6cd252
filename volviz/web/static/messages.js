// Messages from the server, and the keys that work everywhere on the page.

import { act, register, tell } from "./app.js";

function onKey(event) {
  if (event.target.closest("input:not([type=range], [type=checkbox]), select, .v-overlay")) return;
  const key = event.key.toLowerCase();
  const command = event.ctrlKey || event.metaKey;
  if (command && (key === "y" || (key === "z" && event.shiftKey))) act("redo");
  else if (command && key === "z") act("undo");
  else if (key === "escape" && !document.querySelector(".v-overlay--active")) act("select", null, "new");
}

// The browser raises this when a resize takes a second frame. Nothing is lost, but trame would report it.
addEventListener("error", (event) => event.message?.startsWith("ResizeObserver loop") && event.stopImmediatePropagation(), true);

register("volviz-messages", {
  props: ["message", "stale"],
  methods: { act, tell },
  mounted: () => addEventListener("keydown", onKey),
  unmounted: () => removeEventListener("keydown", onKey),
  template: `
    <div v-if="message" class="message" role="alert">
      <span>{{ message }}</span>
      <v-btn v-if="message === stale" size="small" variant="tonal" color="primary"
        title="Read the file as it is now. Clusters that you named or edited are applied to it." @click="act('read_again')">Read it again</v-btn>
      <v-btn size="small" variant="text" title="Close this message" @click="tell(null)">OK</v-btn>
    </div>`,
});
