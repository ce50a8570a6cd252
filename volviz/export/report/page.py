"""The report's sections, around the 3D picture of an exported page."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from volviz.analysis.clusters.model import ONE_CLOUD
from volviz.analysis.explain.crosstab import crosstab
from volviz.analysis.explain.differences import full_contrast, scene_groups
from volviz.analysis.explain.traits import percent
from volviz.analysis.results import Analysis
from volviz.base.errors import VolvizError, counted
from volviz.base.files import check_destination, replacing
from volviz.charts.canvas import Canvas, figure_style
from volviz.charts.heatmap import heatmap_chart
from volviz.charts.heatmap_figure import draw_heatmap, natural_size
from volviz.drawing.marks.annotation import picture_title, row_facts
from volviz.drawing.picture import THEMES
from volviz.export.report.cards import cluster_cards
from volviz.export.report.markup import Markup, joined, table, tag
from volviz.export.report.methods import methods_paragraph, references, stated_settings, versions
from volviz.export.webpage import webpage
from volviz.scene.sections import FLAT_MODES

_PAGE_WIDTH, _ROW_HEIGHT = 1060, 24  # Pixels, as in report.css.
_LEAST_ZOOM = 0.68  # A heat map that would have to shrink more scrolls instead.
_MOST_DIFFERENCES, _MOST_VALUES, _MOST_COLUMNS = 20, 100, 200


def write_report(analysis: Analysis, path: Path) -> None:
    """Write the report, whole or not at all."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise VolvizError(f"A report is a web page, so end the name {path.name} with .html.")
    check_destination(path, analysis.scene.data, *analysis.scene.reading.files)
    if analysis.scene.display.mode in FLAT_MODES:
        analysis = analysis.of(analysis.scene.with_settings(mode=None))
    theme = THEMES[analysis.scene.display.theme]
    colors = "".join(f"--{name}: {color}; " for name, color in theme._asdict().items())
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    sections = _heatmap, _cards, _selection, _category, _table, _methods
    text = webpage(
        analysis,
        before=tag("header", *_opening(analysis)),
        after=joined(tag("section", *parts) for s in sections if (parts := list(s(analysis)))),
        style=f":root {{ {colors}color-scheme: {analysis.scene.display.theme}; }}\n{style}",
    )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _opening(analysis: Analysis) -> Iterator[Markup]:
    count = counted(analysis.clusters.tree.n_leaves, "cluster")
    yield tag("h1", picture_title(analysis) or "Clusters")
    yield tag("p", " · ".join([count, *row_facts(analysis)]), class_="muted")
    if analysis.is_one_cloud:
        yield tag("p", f"No distinct groups were found: {ONE_CLOUD}.", class_="warning")


def _heatmap(analysis: Analysis) -> Iterator[Markup]:
    chart = heatmap_chart(analysis)
    width, height = natural_size(chart)
    width, height = (
        max(width, _PAGE_WIDTH),
        max(height, min(len(chart.rows) * _ROW_HEIGHT + 130, 600)),
    )
    with TemporaryDirectory() as folder, figure_style():
        canvas = Canvas(width, height, chart.theme, 0.75)  # A unit is then one pixel.
        draw_heatmap(canvas, chart, titled=False)
        canvas.save(file := Path(folder, "heatmap.svg"), 1, transparent=True)
        drawing = file.read_text(encoding="utf-8")
    # Matplotlib has escaped its texts.
    drawing = re.sub("<metadata>.*?</metadata>", "", drawing[drawing.index("<svg") :], flags=re.S)
    yield tag("h2", "Heat map")
    yield tag(
        "div", Markup(drawing), class_="scrolling", style=f"--least: {_LEAST_ZOOM * width:.0f}px"
    )


def _cards(analysis: Analysis) -> Iterator[Markup]:
    yield tag("h2", "The clusters")
    yield tag("div", *cluster_cards(analysis), class_="cards")


def _selection(analysis: Analysis) -> Iterator[Markup]:
    groups = scene_groups(analysis)
    if groups is None or not all(len(group.rows) for group in groups):
        return
    found = full_contrast(analysis, *groups, exact=True)
    titles = [f"{group.title} ({analysis.dataset.how_many(len(group.rows))})" for group in groups]
    yield tag("h2", f"{groups[0].title} against {groups[1].title}")
    yield table(
        ["", "Effect size", *titles],
        (
            [each.trait.quoted, f"{each.effect:.2f}", *each.figures]
            for each in found.differences(found.order[:_MOST_DIFFERENCES])
        ),
        "numbers",
    )


def _category(analysis: Analysis) -> Iterator[Markup]:
    settings = analysis.scene.explain
    if settings.compare_by is None:
        return
    found = crosstab(analysis, settings.compare_by)
    values = found.listed_values(_MOST_VALUES)
    facts = [settings.compare_as.replace("-", " ").capitalize()]
    facts += [f"adjusted Rand index {found.adjusted_rand:.2f}"] * bool(found.adjusted_rand >= -1)
    if len(values) < len(found.values):
        facts.append(f"the {len(values)} commonest of {len(found.values):,} values")
    facts += ["counted in the sample"] * analysis.sampled
    yield tag("h2", f"The clusters against {found.column}")
    yield tag("p", " · ".join(facts), class_="muted")
    yield table(
        ["", *(found.values[value] for value in values)],
        (
            [analysis.name(leaf), *cells]
            for leaf, cells in enumerate(found.texts(settings.compare_as, values))
        ),
        "numbers",
    )


def _table(analysis: Analysis) -> Iterator[Markup]:
    columns, rows = analysis.table.columns, analysis.dataset.file_rows
    size = f"{counted(rows, 'row')} and {counted(len(columns), 'column')}"
    yield tag("h2", "What was read, and what was left out")
    yield tag("p", f"{analysis.table.name} has {size}.")
    yield tag("ul", *(tag("li", note.text) for note in analysis.notes))
    listing = [
        [column.name, column.kind, percent(column.missing / len(column)) * bool(column.missing)]
        for column in columns[:_MOST_COLUMNS]
    ]
    title = "The columns" if len(listing) == len(columns) else f"The first {len(listing)} columns"
    yield tag("details", tag("summary", title), table(["Column", "Kind", "Missing"], listing))


def _methods(analysis: Analysis) -> Iterator[Markup]:
    paragraph = methods_paragraph(analysis)
    settings = "; ".join(f"{name} = {value}" for name, value in stated_settings(analysis))
    yield tag("h2", "Methods")
    yield tag("p", paragraph)
    yield tag("p", tag("b", "Settings. "), settings, ". Other settings have their defaults.")
    yield tag("p", tag("b", "Versions. "), versions(), ".")
    yield tag("h3", "References")
    yield tag("ul", *(tag("li", source) for source in references(paragraph)))
