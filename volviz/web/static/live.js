// The Live panel: its buttons and readouts, and the loop that asks for one step after another.

import { act, count, register, settled } from "./app.js";
import "./live-charts.js";

const [SPARK_WIDTH, SPARK_HEIGHT] = [44, 16];
const STAGE_PATIENCE_MS = 600;

/** Names and weights go with the clusters that they belong to, so giving one pauses the run. */
const marksOf = ({ names, hidden, cluster_weights }) => Object.keys({ ...names, ...cluster_weights }).length + hidden.length;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const stage = () => document.querySelector(".volviz-viewer")?.viewer;

/** Resolves once the stage has drawn a draft. Its slow, sharp frame is put off until the run ends. */
async function stageDrafted() {
  const deadline = performance.now() + STAGE_PATIENCE_MS;
  do {
    await pause(15);
    clearTimeout(stage()?.resting);
  } while (stage()?.painting && performance.now() < deadline);
}

register("volviz-live", {
  props: ["live", "settings", "autorun"],
  data: () => ({ SPARK_WIDTH, SPARK_HEIGHT, running: false, seconds: null, brushed: null }),
  computed: {
    movement() {
      return this.live.movements.at(-1);
    },
    settled() {
      return this.movement < this.live.goal;
    },
    /** The movements on a logarithmic scale, from 100% down to half of the goal. */
    spark() {
      const { movements, goal } = this.live;
      const y = (value) => SPARK_HEIGHT * Math.min(Math.max(Math.log(value) / Math.log(goal / 2), 0.05), 0.95);
      return movements.map((value, i) => `${(SPARK_WIDTH * i) / Math.max(movements.length - 1, 1)},${y(value)}`).join(" ");
    },
    lit() {
      return this.brushed ?? this.live.lit;
    },
    seenHint() {
      const { sampled } = this.live;
      return sampled ? `Steps draw from a uniform sample of ${count(sampled)} rows` : "Rows drawn so far, uniformly from all";
    },
  },
  watch: {
    autorun: { handler: "startIfAsked", immediate: true },
    settings(now, before) {
      if (marksOf(now) > marksOf(before)) this.running = false;
    },
  },
  unmounted() {
    this.running = false;
  },
  methods: {
    count,
    startIfAsked() {
      if (!this.autorun) return;
      window.trame.state.set("live_autorun", false);
      this.run();
    },
    async ask(...call) {
      await act(...call);
      await settled();
    },
    /** Resolves to whether the step was taken, and not cancelled or refused. */
    async step() {
      const [started, before] = [performance.now(), this.live];
      await this.ask("live_step");
      this.seconds = (performance.now() - started) / 1000;
      return this.live && (this.live.step !== before?.step || this.live.depth !== before.depth);
    },
    async run() {
      this.running = true;
      if (this.looping) return;
      this.looping = true;
      // A run stops by itself when it settles. Started again, it goes on until it is paused.
      const stopsWhenSettled = !(this.live && this.settled);
      while (this.running) {
        await stageDrafted();
        if (!this.running || this.brushed) continue;
        if (!(await this.step()) || (stopsWhenSettled && this.settled)) this.running = false;
      }
      this.looping = false;
      stage()?.move();
      act("live_rest");
    },
    async once(...call) {
      this.running = false;
      await (call.length ? this.ask(...call) : this.step());
      act("live_rest");
    },
    async zoomIn() {
      this.running = false;
      await this.ask("live_zoom");
    },
    /** Lights the prototypes here at once. The other views follow when the server answers. */
    async pick(chosen, how, gesture, finished) {
      const replaces = (how ?? window.trame.state.get("combination")) === "new";
      if (replaces) this.brushed = this.live.shares.map((_, index) => chosen.includes(index));
      if (!finished && !replaces) return;
      const turn = (this.turn = {});
      await this.ask("pick_prototypes", chosen, chosen.length ? how : "new", gesture);
      if (finished && turn === this.turn) this.brushed = null;
    },
  },
  template: `
    <div class="live" :data-running="running">
      <div class="live-bar">
        <v-btn size="small" variant="tonal" color="primary" width="78" :prepend-icon="running ? 'mdi-pause' : 'mdi-play'"
          :title="running ? 'Stop after this step' : 'Take steps until the prototypes settle'"
          @click="running ? (running = false) : run()">{{ running ? "Pause" : "Run" }}</v-btn>
        <v-btn v-for="[label, icon, hint, off, click] in [
            ['Step', 'mdi-debug-step-over', 'Step: draw one more sample', false, () => once()],
            ['Reset', 'mdi-restart', 'Reset: start again from the first sample', !live, () => once('live_reset', 1)],
            ['Zoom in', 'mdi-magnify-plus-outline', 'Zoom in: start new prototypes on the selected rows', !live?.lit, zoomIn],
            ['Zoom out', 'mdi-magnify-minus-outline', 'Zoom out: go back to how it was before the last zoom', !live?.depth, () => once('go_back', live.depth - 1)],
            ['Finish', 'mdi-check-all', 'Finish: leave the prototypes, and cluster and count every row', !live, () => once('live_reset', 0)],
          ]" :icon="icon" :aria-label="label" :title="hint" :disabled="off" size="small" density="comfortable" variant="text" @click="click" />
        <v-btn icon aria-label="Live settings" title="Settings, which can change during a run" size="small" density="comfortable" variant="text">
          <v-icon icon="mdi-tune-variant" />
          <v-menu activator="parent" location="top" :close-on-content-click="false">
            <v-card class="pa-3" @keydown.enter.stop><slot /></v-card>
          </v-menu>
        </v-btn>
        <div v-if="live" class="readouts muted">
          <span data-readout="step">Step <b>{{ live.step }}</b></span>
          <span data-readout="seen" :title="seenHint"><b>{{ count(live.seen) }}</b> of {{ live.rows }} seen</span>
          <span v-if="seconds" data-readout="time" title="The time that the last step took, for all views"><b>{{ seconds.toFixed(2) }}</b> s</span>
          <span data-readout="convergence" :title="'How far the last step moved the prototypes, as a share of the distance from rows to them. Below ' + 100 * live.goal + '%, they have settled.'">
            <svg :width="SPARK_WIDTH" :height="SPARK_HEIGHT" aria-hidden="true"><polyline :points="spark" /></svg>
            {{ settled ? "settled at" : "moving" }} <b>{{ (100 * movement).toFixed(1) }}%</b>
          </span>
        </div>
      </div>
      <div v-if="live" class="live-charts">
        <volviz-live-chart v-for="kind in ['plane', 'reachability', 'parallel']" :key="kind" :kind="kind" :live="live" :lit="lit"
          :theme="settings.theme" @pick="pick" />
      </div>
      <p v-else class="live-intro muted">Run shows a rough answer at once and refines it, one uniform sample after another.
        A few hundred prototypes stand for the rows. Select some, and zoom in on them.</p>
    </div>`,
});
