// Choosing a file, or dropping one anywhere on the page.

import { act, api, register, tell } from "./app.js";

/** Sends files to the server, and resolves to the names that it knows them by. */
export async function upload(files) {
  const limit = window.trame.state.get("upload_limit");
  if (files.some((file) => file.size > limit.bytes)) throw new Error(limit.message);
  const send = async (file) => (await api("upload", { name: file.name }, { method: "POST", body: file })).text();
  return Promise.all(files.map(send));
}

register("volviz-open", {
  props: ["limit"],
  data: () => ({ hovering: false, sending: false }),
  mounted() {
    this.listening = new AbortController();
    const listen = (type, handle) =>
      addEventListener(type, (event) => event.dataTransfer?.types.includes("Files") && handle(event), this.listening);
    listen("dragover", (event) => {
      event.preventDefault();
      this.hovering = true;
    });
    listen("dragleave", (event) => (this.hovering = Boolean(event.relatedTarget)));
    listen("drop", (event) => {
      event.preventDefault();
      this.hovering = false;
      this.open([...event.dataTransfer.files]);
    });
  },
  unmounted() {
    this.listening.abort();
  },
  methods: {
    async open(files) {
      if (!files.length) return;
      this.sending = true;
      try {
        await act("open_uploads", await upload(files));
      } catch (error) {
        tell(error.message);
      }
      this.sending = false;
      this.$refs.chooser.value = "";
    },
  },
  template: `
    <v-btn prepend-icon="mdi-folder-open-outline" variant="text" size="small" :loading="sending"
      :title="'Open a table or a saved scene, up to ' + limit.bytes / 2 ** 30 + ' GB. You can also drop it on the page.'"
      @click="$refs.chooser.click()">Open</v-btn>
    <input ref="chooser" type="file" multiple hidden aria-label="Files to open" @change="open([...$event.target.files])">
    <div v-if="hovering" class="drop-target">Drop a table, several with the same columns, or a scene with its table</div>`,
});

// The files of a setting, such as the one that is joined.
register("volviz-files", {
  props: ["setting", "label", "names"],
  data: () => ({ sending: false }),
  computed: {
    many() {
      return this.setting === "more_files";
    },
  },
  methods: {
    set(names) {
      act("change", { [this.setting]: this.many ? names : (names.at(-1) ?? null) });
    },
    async add(files) {
      this.sending = true;
      try {
        if (files.length) this.set([...this.names, ...(await upload(files))]);
      } catch (error) {
        tell(error.message);
      }
      this.sending = false;
      this.$refs.chooser.value = "";
    },
  },
  template: `
    <div class="file-list" :data-setting="setting">
      <v-btn size="small" variant="tonal" :loading="sending" @click="$refs.chooser.click()">{{ label }}</v-btn>
      <input ref="chooser" type="file" :multiple="many" hidden :aria-label="label" @change="add([...$event.target.files])">
      <v-chip v-for="(name, index) in names" :key="name + index" size="small" label append-icon="mdi-close"
        :title="'Remove ' + name" @click="set(names.toSpliced(index, 1))">{{ name }}</v-chip>
    </div>`,
});
