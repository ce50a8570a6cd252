"""A card for each cluster. They share their passes over the table, since they may be 1,000."""

from collections.abc import Iterator

from volviz.analysis.colors import css
from volviz.analysis.datasets.counts import node_size
from volviz.analysis.explain.crosstab import Crosstab, crosstab
from volviz.analysis.explain.examples import typical_first
from volviz.analysis.explain.traits import description, percent
from volviz.analysis.reports.cards import (
    MOST_CATEGORY_COLUMNS,
    as_examples,
    example_column,
    separation_in_words,
)
from volviz.analysis.reports.overview import Overview, compared_with, overviews
from volviz.analysis.results import Analysis
from volviz.base.arrays import Indices
from volviz.base.progress import report
from volviz.export.report.markup import Markup, tag

_MOST_DIFFERENCES, _MOST_LEVELS, _MOST_EXAMPLES = 5, 3, 3


def cluster_cards(analysis: Analysis) -> Iterator[Markup]:
    categories = description(analysis).categories[:MOST_CATEGORY_COLUMNS]
    mixes = [crosstab(analysis, column.name) for column in categories]
    found, members = overviews(analysis, _MOST_DIFFERENCES), typical_first(analysis)
    if analysis.kept is not None:
        members = [rows[analysis.kept[rows]] for rows in members]
    total = max(sum(map(len, members)), 1)
    for leaf, (overview, rows) in enumerate(zip(found, members, strict=True)):
        report("Writing the cards", leaf / len(found))
        yield tag(
            "article",
            *_heading(analysis, leaf, overview, len(rows), total),
            *_body(analysis, leaf, overview, mixes, rows) if len(rows) else (),
            id=f"cluster-{leaf + 1}",
            style=f"--cluster: {css(analysis.colors[leaf])}",
        )


def _heading(
    analysis: Analysis, leaf: int, overview: Overview, size: int, total: int
) -> Iterator[Markup]:
    name, plain = analysis.name(leaf), f"Cluster {leaf + 1}"
    suggestion = overview.suggestion if name == plain else ""
    yield tag("h3", name, " ", tag("span", suggestion, class_="muted", title="A suggested name"))
    is_whole = analysis.kept is None
    rows = node_size(analysis.clusters, leaf) if is_whole else analysis.dataset.how_many(size)
    facts = [
        *[plain] * (name != plain),
        f"{rows} row{'s' * (rows != '1')} ({percent(size / total)})",
    ]
    if analysis.clusters.tree.n_leaves > 1:
        facts.append(separation_in_words(analysis, analysis.separations[leaf]))
    yield tag("p", " · ".join(facts), class_="muted")


def _body(
    analysis: Analysis, leaf: int, overview: Overview, mixes: list[Crosstab], rows: Indices
) -> Iterator[Markup]:
    if overview.keywords:
        yield tag("p", *(tag("span", word) for word in overview.keywords), class_="keywords")
    if overview.differences:
        yield tag("h4", f"Compared with {compared_with(analysis)}")
    for found in overview.differences:
        figures = f"{' vs '.join(found.figures)} (d = {found.effect:.1f})"
        yield tag("p", tag("span", found.what), tag("span", figures, class_="muted"), class_="pair")
    for mix in mixes:
        yield tag("h4", mix.column)
        yield tag("p", mix.mix_in_words(leaf, _MOST_LEVELS))
    if example_column(analysis) is not None:
        texts = (each.text for each in as_examples(analysis, rows[: 10 * _MOST_EXAMPLES]))
        if distinct := list(dict.fromkeys(filter(None, texts)))[:_MOST_EXAMPLES]:
            yield tag("h4", "Typical rows")
            yield tag("ul", *(tag("li", text) for text in distinct))
