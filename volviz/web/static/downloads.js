// The Save button and the Export menu.

import { api, register, tell } from "./app.js";

const TABLES = [
  ["Labelled table (CSV)", { suffix: ".csv" }],
  ["Labelled table (Excel)", { suffix: ".xlsx" }],
  ["Labelled table (Parquet)", { suffix: ".parquet" }],
];

/** Returns the stage's size times `factor`, so that the file has the shape of what is on screen. */
function stageSize(factor) {
  const { clientWidth, clientHeight } = document.querySelector(".stage");
  return `${clientWidth * factor}x${clientHeight * factor}`;
}

register("volviz-downloads", {
  props: ["selected"],
  data: () => ({ TABLES, fetching: null }),
  methods: {
    stageSize,
    async download(path, query) {
      this.fetching = path;
      try {
        await Promise.all([...document.querySelectorAll(".volviz-viewer")].map((stage) => stage.viewer.rest()));
        const response = await api(path, query);
        const link = document.createElement("a");
        link.href = URL.createObjectURL(await response.blob());
        link.download = decodeURIComponent(response.headers.get("X-Volviz-Name"));
        link.click();
        setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
      } catch (error) {
        tell(error.message);
      }
      this.fetching = null;
    },
  },
  template: `
    <v-btn prepend-icon="mdi-content-save-outline" variant="text" size="small" :loading="fetching === 'scene'"
      title="Download a small scene file that brings all of this back. Keep it beside the table."
      @click="download('scene')">Save</v-btn>
    <v-btn prepend-icon="mdi-download" variant="text" size="small" :loading="!!fetching && fetching !== 'scene'"
      title="Download the picture or the rows">Export
      <v-menu activator="parent"><v-list>
        <v-list-item title="Picture (PNG)" @click="download('picture', { size: stageSize(3) })" />
        <v-divider />
        <v-list-item v-for="[title, query] in TABLES" :title="title" @click="download('table', query)" />
        <v-list-item title="Selected rows (CSV)" :disabled="!selected" @click="download('table', { rows: 'selected' })" />
      </v-list></v-menu>
    </v-btn>`,
});
