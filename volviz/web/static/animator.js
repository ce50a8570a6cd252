// A button that repeats a step, never faster than the views can follow.

import { register, settled } from "./app.js";

register("volviz-animator", {
  props: { step: Function, pause: Number, label: String },
  data: () => ({ run: null }),
  unmounted() {
    this.run = null;
  },
  methods: {
    async toggle() {
      const run = (this.run = this.run ? null : Symbol());
      const earlier = window.trame.state.get("message");
      while (run && this.run === run) {
        const pause = new Promise((resume) => setTimeout(resume, this.pause));
        await this.step();
        await Promise.all([settled(), pause]);
        const message = window.trame.state.get("message");
        if (message && message !== earlier) this.run = null; // A step was refused.
      }
    },
  },
  template: `
    <button class="icon-button" :aria-label="label" :title="run ? 'Stop' : label" :aria-pressed="!!run" @click="toggle">
      <v-icon size="18" :icon="run ? 'mdi-pause' : 'mdi-play'" />
    </button>`,
});
