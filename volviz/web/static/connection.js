// Keeping in touch with the server: finding it again after a drop, and saying when it is silent.

import { act, register } from "./app.js";

const RETRY_MILLISECONDS = 1500;
const PATIENCE_MILLISECONDS = 5000;
const IS_FRAMED = window !== window.top;

const LOST = {
  title: "The connection to volviz is lost",
  advice: `This page keeps trying, and carries on where you were once volviz answers. If it was stopped, ${
    IS_FRAMED ? "run its cell again" : "start it again and open the address that it prints"
  }.`,
};
const RESTARTED = {
  title: "volviz has been started again",
  advice: "It has a new key. Open the full address that it printed.",
};
const SILENT = IS_FRAMED
  ? "volviz is not answering. It waits while a cell is running."
  : "volviz is not answering. It may be busy or suspended. If this lasts, reload the page.";

// trame takes the key out of the address, and leaves a reload to its cookie. A frame on another
// site gets no cookie, but then nobody sees its address.
if (IS_FRAMED && location.protocol.startsWith("http")) {
  const address = new URL(location.href);
  address.searchParams.set("secret", window.trame.state.get("api_key"));
  history.replaceState({}, "", address);
}

// trame shows this in place of the whole page while the socket is closed.
register("volviz-offline", {
  setup() {
    const [trouble, key] = [window.Vue.ref(LOST), window.trame.state.get("api_key")];
    let isShown = true;
    async function retry() {
      try {
        const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
        const { ok, status } = await fetch("api/alive", {
          headers: { "X-Volviz-Key": key },
          signal,
        });
        trouble.value = status === 403 ? RESTARTED : LOST;
        if (ok && isShown) return await window.trame.connect();
      } catch {
        trouble.value = LOST;
      }
      if (isShown) setTimeout(retry, RETRY_MILLISECONDS);
    }
    window.Vue.onMounted(retry);
    window.Vue.onUnmounted(() => {
      isShown = false;
    });
    return { trouble };
  },
  template: `
    <div class="offline" role="alert"><h1>{{ trouble.title }}</h1><p>{{ trouble.advice }}</p></div>`,
});

// A socket can be open to a server that does not answer. Writing to it also reveals a dead one.
register("volviz-silence", {
  setup() {
    const [isSilent, listening] = [window.Vue.ref(false), new AbortController()];
    let isAsking = false;
    async function ask() {
      if (isAsking) return;
      isAsking = true;
      const timer = setTimeout(() => {
        isSilent.value = true;
      }, PATIENCE_MILLISECONDS);
      await act("heard").catch(() => {});
      clearTimeout(timer);
      isAsking = isSilent.value = false;
    }
    for (const type of ["pointerdown", "keydown", "focus", "online"]) {
      addEventListener(type, ask, { capture: true, signal: listening.signal });
    }
    window.Vue.onUnmounted(() => listening.abort());
    return { isSilent, SILENT };
  },
  template: `<div v-if="isSilent" class="message silence" role="alert">{{ SILENT }}</div>`,
});
