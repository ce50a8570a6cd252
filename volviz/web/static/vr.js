// The VR button, which is there only where the browser can drive a headset.

import { Immersion } from "../webgl/immersion.js";
import { act, api, register, tell } from "./app.js";
import { browserPainter, Outdated } from "./stage.js";

const USER = {
  point: (origin, direction) => act("point_in_vr", origin, direction),
  step: (what, steps) => act(`step_${what}`, steps),
};

register("volviz-vr", {
  props: ["picture", "settings", "message"],
  data: () => ({ offered: false, entering: false, inside: false }),
  watch: { picture: "refresh", message: "refresh" },
  mounted() {
    this.look();
    navigator.xr?.addEventListener("devicechange", this.look);
  },
  unmounted() {
    navigator.xr?.removeEventListener("devicechange", this.look);
    this.session?.end();
  },
  methods: {
    async look() {
      this.offered = await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false);
    },
    async enter() {
      this.entering = true;
      try {
        this.session = await navigator.xr.requestSession("immersive-vr");
        this.session.addEventListener("end", this.left);
        this.painter = browserPainter();
        const immersion = new Immersion(this.session, this.painter, { ...USER, fail: this.fail });
        const { azimuth, flat } = this.picture.framing;
        await immersion.start(flat ? 0 : (this.settings.azimuth ?? azimuth));
        Object.assign(this, { immersion, inside: !!this.session });
        this.refresh();
      } catch (error) {
        this.fail(error);
      }
      this.entering = false;
    },
    refresh() {
      if (this.inside) this.immersion.show(window.Vue.toRaw(this.picture), async () => (await api("vr-text")).json());
    },
    fail(error) {
      if (error instanceof Outdated) return; // A newer picture is on its way.
      tell(`VR has stopped: ${error.message}`);
      this.session?.end();
    },
    left() {
      this.painter?.gl.getExtension("WEBGL_lose_context")?.loseContext(); // Frees its memory now.
      Object.assign(this, { session: null, painter: null, immersion: null, inside: false });
    },
  },
  template: `
    <v-btn v-if="offered" prepend-icon="mdi-virtual-reality" size="small" :variant="inside ? 'tonal' : 'text'"
      :loading="entering" :title="inside ? 'Come back to this page' : 'Step into this scene with a headset'"
      @click="inside ? session.end() : enter()">{{ inside ? "Leave VR" : "VR" }}</v-btn>`,
});
