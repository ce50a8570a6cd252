"""What the workbench shows of a large table while its real analysis is under way."""

import numpy as np

from volviz.analysis.results import Analysis
from volviz.analysis.sources import progressive, progressive_if_large
from volviz.base.errors import VolvizError
from volviz.table.columns import Vector
from volviz.table.model import Table
from volviz.table.scanning.glimpse import glimpse

_QUICK_CELLS = 1_500_000  # Up to here, the real analysis is about as soon done.
_FEWEST_ROWS, _MOST_ROWS, _MOST_CELLS = 300, 1_500, 2_000_000


def with_first_look(analysis: Analysis, *, may_step: bool) -> tuple[Analysis, Analysis | None]:
    """Return the analysis to open, and one of a few of its rows if that is much sooner done.

    With `may_step`, a very large table is opened at its first progressive step.
    """
    scene, few = analysis.scene, None
    is_bare = not (scene.fit or scene.parent or scene.has_corrections or scene.restrictions)
    if is_bare and analysis.engine.is_local:
        path = None if scene.live.sample_rows else scene.data
        if path and (few := glimpse(path, scene.reading, _MOST_ROWS)):  # The rest is not read yet.
            return progressive(analysis) if may_step else analysis, _of_rows(analysis, few)
        few = _few_rows(analysis.table)
        # Where all rows are in memory and the clusters are set, steps would only delay the rows.
        may_step &= analysis.sampled or scene.clustering.chosen_method == "split"
    opened = progressive_if_large(analysis) if may_step else analysis
    return opened, None if few is None else _of_rows(analysis, few)


def _few_rows(table: Table) -> Table | None:
    width = sum(len(c.elements) if isinstance(c, Vector) else 1 for c in table.columns)
    size = int(np.clip(_MOST_CELLS // width, _FEWEST_ROWS, _MOST_ROWS))
    if len(table) * width <= _QUICK_CELLS or len(table) < 2 * size:
        return None
    return table.take(np.sort(np.random.default_rng(0).choice(len(table), size, replace=False)))


def _of_rows(analysis: Analysis, few: Table) -> Analysis | None:
    scene = analysis.scene.on_table(None).with_settings(steps=None, sample_rows=None)
    look = Analysis(scene, few)
    try:
        look.bodies  # noqa: B018
    except VolvizError:  # Either the rows are too few, or the real analysis will say so too.
        return None
    return look
