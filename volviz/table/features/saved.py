"""Fitted features as packed text, and the same features of the rows of any table."""

from typing import get_args

import numpy as np

from volviz.base.arrays import Indices
from volviz.base.errors import VolvizError, counted
from volviz.base.packing import pack, require, unpacked
from volviz.table.columns import whole_names
from volviz.table.features.column_scaling import NumberScale
from volviz.table.features.matrix import FeatureMatrix
from volviz.table.features.plan import FeaturePlan
from volviz.table.features.scaling import Scaler
from volviz.table.features.state import scaler_from_plain, scaler_to_plain
from volviz.table.model import Note, Table
from volviz.table.notes import listed
from volviz.table.options import Scaling


def pack_features(features: FeatureMatrix) -> str:
    plain = scaler_to_plain(features.scaler) | {"scaling": features.scaling}
    plain["notes"] = [[note.text, note.option] for note in features.notes]
    plain["kind"] = features.plan.kind
    plain["left_out"] = {
        why: [c.name for c in found] for why, found in features.plan.left_out.items()
    }
    return pack(plain | {"names": features.names, "whole_names": features.column_names})


def saved_features(table: Table, packed: str, rows: Indices | None, is_own: bool) -> FeatureMatrix:
    """Scale `rows` as the saved features were. Unless the table `is_own`, it is checked first."""
    with unpacked(packed, "scaling") as plain:
        scaler, names = scaler_from_plain(plain), tuple(map(str, plain["names"]))
        require(len(names) == scaler.width and plain["scaling"] in get_args(Scaling))
        notes = tuple(Note(str(text), option and str(option)) for text, option in plain["notes"])
        _check_columns(table, scaler, list(map(str, plain["whole_names"])))
        kind, left_out = None, {}
        if is_own:
            kind = plain["kind"] and str(plain["kind"])
            left_out = {
                why: list(filter(None, map(table.find, found)))
                for why, found in plain["left_out"].items()
            }
    values, kept = scaler.transform(table, rows)
    if not len(kept):
        raise VolvizError(f"Every row of {table.name} lacks values that the saved clusters need.")
    columns = [table.column(scale.name) for scale in scaler.scales]
    plan = FeaturePlan(
        columns, left_out, plain["scaling"], kind, scaler.compensate, 0, 0, False, ()
    )
    plan = plan.as_fitted(scaler)
    if not is_own:
        notes = plan.summary
        if lost := len(table if rows is None else rows) - len(kept):
            gappy = listed(whole_names(column for column in columns if column.missing))
            notes += (Note(f"Left out {counted(lost, 'row')} for missing values in {gappy}."),)
    return FeatureMatrix(values, np.asarray(kept), names, tuple(columns), notes, scaler, plan)


def _check_columns(table: Table, scaler: Scaler, names: list[str]) -> None:
    if missing := [name for name in names if table.find(name) is None]:
        raise VolvizError(f"{table.name} lacks {listed(missing)}, which the saved clusters need.")
    for scale in scaler.scales:
        if isinstance(scale, NumberScale):
            column = table.column(scale.name)
            if column.kind in ("category", "text") and column.missing < len(table):
                raise VolvizError(
                    f'"{column.name}" held numbers when the clusters were found, but holds text '
                    f"in {table.name}."
                )
