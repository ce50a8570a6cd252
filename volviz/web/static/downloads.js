// The Save button and the Export menu.

import { act, api, register, tell } from "./app.js";

const TABLES = [
  ["Labelled table (CSV)", { suffix: ".csv" }],
  ["Labelled table (Excel)", { suffix: ".xlsx" }],
  ["Labelled table (Parquet)", { suffix: ".parquet" }],
  ["Labelled table (AnnData)", { suffix: ".h5ad" }],
];
const TITLES = {
  ".png": "PNG image",
  ".jpg": "JPEG image",
  ".svg": "SVG drawing",
  ".pdf": "PDF drawing",
  ".gif": "GIF movie",
  ".mp4": "MP4 movie",
  ".html": "Web page that turns and zooms offline (HTML)",
  ".csv": "Table of means (CSV)",
  ".tsv": "Table of means (TSV)",
  ".xlsx": "Table of means (Excel)",
  ".parquet": "Table of means (Parquet)",
  ".vti": "Field for ParaView (VTI)",
  ".vtp": "Surfaces for ParaView (VTP)",
  ".glb": "Surfaces for Blender (GLB)",
  ".gltf": "Surfaces for Blender, as text (glTF)",
  ".stl": "Surfaces without colours (STL)",
};
const OFFERED_OTHERWISE = [".jpeg", ".toml"];
const STEREO = [
  { title: "Off", value: "" },
  { title: "Side by side", value: "side-by-side" },
  { title: "Anaglyph (red and cyan)", value: "anaglyph" },
];
const MOTIONS = [
  { title: "An orbit", value: "orbit" },
  { title: "A walk down the levels", value: "levels" },
];

/** Returns the stage's size times `factor`, so that the file has the shape of what is on screen. */
function stageSize(factor) {
  const { clientWidth, clientHeight } = document.querySelector(".stage");
  return `${clientWidth * factor}x${clientHeight * factor}`;
}

register("volviz-downloads", {
  props: ["selected", "formats", "specs", "progress"],
  data() {
    const choices = { size: "", dpi: "", transparent: false, stereo: "", motion: "orbit", duration: this.specs.duration.default };
    return { TABLES, STEREO, MOTIONS, choices, suffix: ".png", asking: false, fetching: null };
  },
  computed: {
    offered() {
      const suffixes = Object.keys(this.formats).filter((suffix) => !OFFERED_OTHERWISE.includes(suffix));
      return suffixes.map((value) => ({ value, title: TITLES[value] ?? value }));
    },
    options() {
      return this.formats[this.suffix] ?? [];
    },
  },
  watch: {
    suffix() {
      this.suggestSize();
    },
  },
  methods: {
    act,
    stageSize,
    suggestSize() {
      if (!this.sizeTyped) this.choices.size = stageSize(this.options.includes("motion") ? 1 : 3);
    },
    ask() {
      if (!(this.suffix in this.formats)) this.suffix = ".png";
      this.suggestSize();
      this.asking = true;
    },
    submit() {
      this.asking = false;
      const given = this.options.map((name) => [name, this.choices[name]]).filter(([, value]) => value !== "");
      this.download("picture", { suffix: this.suffix, ...Object.fromEntries(given) });
    },
    async download(path, query) {
      if (path === "picture") this.fetching = path;
      else this.fetching ??= path;
      try {
        await Promise.all([...document.querySelectorAll(".volviz-viewer")].map((stage) => stage.viewer.rest()));
        const response = await api(path, query);
        if (response.status !== 204) await save(response); // Otherwise it was cancelled.
        if (response.headers.has("X-Volviz-Then")) await save(await api(response.headers.get("X-Volviz-Then")));
      } catch (error) {
        tell(error.message);
      }
      if (this.fetching === path) this.fetching = null;
    },
  },
  template: `
    <v-btn prepend-icon="mdi-content-save-outline" variant="text" size="small" :loading="fetching === 'scene'"
      title="Download a small scene file that brings all of this back. Keep it beside the table."
      @click="download('scene')">Save</v-btn>
    <v-btn prepend-icon="mdi-download" variant="text" size="small" :loading="['table', 'report'].includes(fetching)"
      title="Download the picture, a movie, a 3D model or the rows">Export
      <v-menu activator="parent"><v-list :lines="false">
        <v-list-item title="Picture (PNG)" :disabled="fetching === 'picture'"
          @click="download('picture', { size: stageSize(3) })" />
        <v-list-item title="Figure for print (PDF)" subtitle="180 mm wide, on white, with editable text" :disabled="fetching === 'picture'"
          @click="download('picture', { suffix: '.pdf', size: '180x120mm', theme: 'light' })" />
        <v-list-item title="Other formats and sizes…" :disabled="fetching === 'picture'" @click="ask"
          :subtitle="offered.map(({ value }) => value.slice(1)).join(', ')" />
        <v-divider />
        <v-list-item title="Report (HTML)" @click="download('report')" />
        <v-list-item title="Heat map (PNG)" @click="download('heatmap', { suffix: '.png' })" />
        <v-list-item title="Heat map (CSV)" @click="download('heatmap', { suffix: '.csv' })" />
        <v-divider />
        <v-list-item v-for="[title, query] in TABLES" :title="title" @click="download('table', query)" />
        <v-list-item title="Selected rows (CSV)" :disabled="!selected" @click="download('table', { rows: 'selected' })" />
      </v-list></v-menu>
    </v-btn>
    <v-dialog v-model="asking" width="420" aria-label="Export the picture">
      <v-card title="Export the picture" tag="form" @submit.prevent="submit">
        <v-card-text class="d-flex flex-column ga-4">
          <v-select v-model="suffix" label="Format" :items="offered" :menu-props="{ maxHeight: 480 }" title="The kind of file" />
          <v-text-field v-if="options.includes('size')" v-model="choices.size" label="Size" hint="Pixels, or a size in print such as 85mm or 7x5in" persistent-hint
            :title="specs.size.help" @input="sizeTyped = true" />
          <v-text-field v-if="options.includes('dpi')" v-model="choices.dpi" label="Pixels to the inch" inputmode="decimal"
            :title="specs.dpi.help" />
          <v-select v-if="options.includes('motion')" v-model="choices.motion" label="Motion" :items="MOTIONS" :title="specs.motion.help" />
          <v-text-field v-if="options.includes('duration')" v-model="choices.duration" label="Seconds" inputmode="decimal"
            :title="specs.duration.help" />
          <v-select v-if="options.includes('stereo')" v-model="choices.stereo" label="Stereo" :items="STEREO" :title="specs.stereo.help" />
          <v-checkbox v-if="options.includes('transparent')" v-model="choices.transparent" label="Transparent background"
            :title="specs.transparent.help" />
        </v-card-text>
        <v-card-actions>
          <v-btn title="Close without exporting" @click="asking = false">Close</v-btn>
          <v-btn type="submit" color="primary" variant="flat" title="Write the file and download it">Download</v-btn>
        </v-card-actions>
      </v-card>
    </v-dialog>
    <v-snackbar :model-value="!!progress" :timeout="-1" color="surface" location="bottom right" min-width="300">
      <template v-if="progress">
        Export: {{ progress.activity.toLowerCase() }}
        <v-progress-linear class="mt-1" color="primary" aria-label="Export" :indeterminate="progress.fraction === null"
          :model-value="100 * progress.fraction" />
      </template>
      <template #actions><v-btn title="Stop this export" @click="act('cancel_export')">Cancel export</v-btn></template>
    </v-snackbar>`,
});

async function save(response) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = decodeURIComponent(response.headers.get("X-Volviz-Name"));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
