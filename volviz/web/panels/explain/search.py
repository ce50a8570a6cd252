"""The search box: rows by any text or id, columns and clusters by name."""

import asyncio
from typing import Any

import numpy as np

from volviz.analysis.reports.cards import as_examples
from volviz.analysis.results import Analysis
from volviz.analysis.selection.search import columns_named, rows_containing, searched_columns
from volviz.scene.rules import LONGEST_SEARCH, Contains
from volviz.web.panel import Panel, action
from volviz.web.widgets import component

_MOST_OFFERS = 5
_BEFORE, _EXCERPT = 20, 90  # Characters.


class SearchPanel(Panel):
    place = "toolbar"
    order = 15

    def layout(self) -> None:
        component("volviz-search")

    @action
    async def search(self, text: str) -> list[dict[str, Any]]:
        """Return what can be done with a text: each offer has a rule to select, or a colour."""
        text = str(text).strip()[:LONGEST_SEARCH]
        return await asyncio.to_thread(offers, self.session.shown, text) if text else []


def offers(analysis: Analysis, text: str) -> list[dict[str, Any]]:
    """Return the offers for a text. The first is the one that Enter takes."""
    key, clusters, rule = text.casefold(), analysis.clusters, Contains(text=text)
    columns = [
        {"title": column.name, "detail": "Colour by this column", "color": column.name}
        for column in columns_named(analysis.table, text)
        if column.is_ordinal
    ][:_MOST_OFFERS]
    named = [
        {"title": name, "detail": "Select this cluster", "rule": {"kind": "cluster", "cluster": k}}
        for k, name in analysis.scene.bodies.names.items()
        if key in name.casefold() and k in clusters.keys
    ][:_MOST_OFFERS]
    found = analysis.matching(rule) & analysis.shown
    rows: list[dict[str, Any]] = []
    if count := int(np.count_nonzero(found)):
        title = f"{analysis.dataset.how_many(count, 'row')} with “{text}”"
        rows = [{"title": title, "detail": "Select", "rule": rule.model_dump()}]
    is_column = bool(columns) and columns[0]["title"].casefold() == key
    firsts = [*columns, *rows] if is_column else [*rows, *columns]
    return [*firsts, *named, *(_single_rows(analysis, text, found) if count > 1 else [])]


def _single_rows(analysis: Analysis, text: str, found: np.ndarray) -> list[dict[str, Any]]:
    """Offer a few of the rows. Those with the text as a whole cell, such as an id, come first."""
    table = analysis.table
    names = analysis.cached(searched_columns, table)
    whole = found & rows_containing(text, names, "cell", table)
    picks = [np.flatnonzero(mask)[:_MOST_OFFERS] for mask in (whole, found & ~whole)]
    rows = np.concatenate(picks)[:_MOST_OFFERS]
    cells = zip(*(table.column(name).cells(rows) for name in names), strict=True)
    return [
        {
            "title": _excerpt(texts, text, example.text),
            "detail": f"Row {example.number:,}",
            "rule": {"kind": "rows", "rows": [example.row]},
        }
        for example, texts in zip(as_examples(analysis, rows), cells, strict=True)
    ]


def _excerpt(cells: tuple[str, ...], text: str, known_by: str) -> str:
    """Return the cell that was found and, if that is a short label, the text of its row."""
    cell = next((cell for cell in cells if text.lower() in cell.lower()), max(cells, key=len))
    start = max(cell.lower().find(text.lower()) - _BEFORE, 0) if len(cell) > _EXCERPT / 2 else 0
    if known_by and len(cell) <= _EXCERPT / 2 and cell != known_by:
        cell = f"{cell} · {known_by}"
    return "…" * bool(start) + cell[start : start + _EXCERPT]
