// One page of the table, sorted and paged by the server.

import { act, combinationOf, count, register } from "./app.js";

register("volviz-rows", {
  props: ["listing"],
  computed: {
    headings() {
      return [{ name: "Cluster", position: -1 }, ...this.listing.columns.map((column, position) => ({ ...column, position }))];
    },
  },
  methods: {
    count,
    list: (changes) => act("list_rows", changes),
    async arrange(order) {
      await act("list_rows", { sort: null });
      if (this.listing.order) act("change", { row_order: order });
    },
    pick: (row, event) => act("pick_row", row, combinationOf(event)),
    order(position) {
      if (position !== this.listing.sort) return "none";
      return this.listing.descending ? "descending" : "ascending";
    },
  },
  template: `
    <div class="rows">
      <div class="scrolling"><table>
        <thead><tr>
          <th class="number"><button title="Back to the file's order" @click="arrange('file')">Row</button></th>
          <th v-for="{ name, number, position } in headings" :class="{ number }" :aria-sort="order(position)">
            <button title="Sort by this column" @click="list({ sort: position, descending: order(position) === 'ascending' })">{{ name }}</button>
          </th>
        </tr></thead>
        <tbody><tr v-for="{ row, number, cluster, color, lit, cells } in listing.rows" :key="row" :aria-selected="lit" tabindex="0"
          @click="pick(row, $event)" @keydown.enter="pick(row, $event)">
          <td class="number muted">{{ count(number) }}</td>
          <td><i v-if="color" :style="{ background: color }" />{{ cluster }}</td>
          <td v-for="(cell, index) in cells" :class="{ number: listing.columns[index].number }">{{ cell }}</td>
        </tr></tbody>
      </table></div>
      <div class="pager">
        <label title="List only the selected rows, when there is a selection">
          <input type="checkbox" :checked="listing.only_selected" @change="list({ only_selected: $event.target.checked })"> Only selected rows
        </label>
        <select v-if="listing.order" aria-label="Order of the rows" title="Typical rows are those nearest to the mean of their cluster"
          :value="listing.sort === null ? listing.order : ''" @change="arrange($event.target.value)">
          <option v-if="listing.sort !== null" value="" disabled>By a column</option>
          <option value="typical">Typical first</option><option value="oddest">Oddest first</option><option value="file">File order</option>
        </select>
        <span v-if="listing.more_columns" class="muted">{{ count(listing.more_columns) }} more columns are in the export</span>
        <span class="muted total">{{ count(listing.total) }} rows{{ listing.sampled ? " of the sample" : "" }} · page {{ count(listing.page + 1) }} of {{ count(listing.pages) }}</span>
        <v-btn v-for="[label, icon, step] in [['Previous page', 'mdi-chevron-left', -1], ['Next page', 'mdi-chevron-right', 1]]"
          :icon="icon" :aria-label="label" :title="label" variant="text" size="small" density="compact"
          :disabled="listing.page + step < 0 || listing.page + step >= listing.pages" @click="list({ page: listing.page + step })" />
      </div>
    </div>`,
});
