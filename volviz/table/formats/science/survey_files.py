"""SPSS, Stata and SAS files, through ReadStat, with value labels and declared missing values."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from volviz.base.errors import counted
from volviz.table.formats.arrays import from_columns
from volviz.table.formats.libraries import library, on_disk, refusing_damage
from volviz.table.formats.raw import RawTable, check_size
from volviz.table.notes import Note, listed
from volviz.table.options import Reading

_PACKAGES = {
    "sav": "an SPSS file",
    "por": "an SPSS file",
    "dta": "a Stata file",
    "sas7bdat": "a SAS file",
    "xport": "a SAS file",
}
_BATTERY = 3
"""So many questions with the same answers, of which there are as many, make a rating scale."""


def read_survey(kind: str, source: Path | bytes, reading: Reading, name: str) -> RawTable:
    """Read a file of a `kind` among `_PACKAGES`.

    A column whose values all have labels becomes a category of those, in the order of the values.
    The items of a rating scale stay numbers, so that they can be clustered.
    """
    what = _PACKAGES[kind]
    readstat = library("pyreadstat", name, what)
    read = getattr(readstat, f"read_{kind}")
    options: dict[str, Any] = {"output_format": "polars"}
    if reading.encoding and kind != "por":
        options["encoding"] = reading.encoding
    with refusing_damage(name, what), on_disk(source) as path:
        _, declared = read(path, metadataonly=True, **options)
        check_size((declared.number_rows or 0, declared.number_columns), name)
        frame, facts = read(path, **options, **({"user_missing": True} if kind == "sav" else {}))
        check_size(frame.shape, name)
        # A transport file states no number of rows, but is made of whole records.
        is_cut = kind == "xport" and path.stat().st_size % 80
        if is_cut or frame.height < (declared.number_rows or 0):
            raise EOFError
        labels = facts.variable_value_labels or {}
        if kind == "sas7bdat" and isinstance(source, Path):
            labels = _catalog_labels(readstat, source, facts) or labels
    table = from_columns([(series.name, _whole(series)) for series in frame.get_columns()], name)
    pairs = dict(zip(frame.columns, table.frame.columns, strict=True))
    ranges = {pairs[key]: own for key, own in (facts.missing_ranges or {}).items()}
    labels = {pairs[key]: own for key, own in labels.items() if key in pairs}
    return _labelled(table, labels, ranges, reading)


def _labelled(
    table: RawTable, labels: dict[str, dict[Any, str]], ranges: dict[str, Any], reading: Reading
) -> RawTable:
    scales = Counter(tuple(own.items()) for own in labels.values())
    columns, originals, value_labels = [], {}, {}
    blanked, categories, ratings = Counter[str](), [], []
    for given in table.frame.get_columns():
        key, own = given.name, labels.get(given.name, {})
        is_declared = _declared_missing(given, ranges.get(key, []), reading)
        series = given.set(is_declared, None) if is_declared.any() else given
        blanked[key] = int(is_declared.sum())
        # Stata also labels its missing values .a to .z.
        own = {
            v: text for v, text in own.items() if isinstance(v, str) == (given.dtype == pl.String)
        }
        if own and (given.dtype.is_numeric() or given.dtype == pl.String):
            codes = given.cast(pl.Float64) if given.dtype.is_numeric() else given
            keys = pl.Series(list(own), dtype=codes.dtype, strict=False)
            texts = codes.replace_strict(
                keys, list(own.values()), default=None, return_dtype=pl.String
            )
            is_complete = series.count() > 0 and not texts.filter(series.is_not_null()).has_nulls()
            is_rating = min(scales[tuple(labels[key].items())], len(own)) >= _BATTERY
            if is_complete and not (is_rating and given.dtype.is_numeric()):
                given = texts.fill_null(given.cast(pl.String))
                order = [
                    *(own[value] for value in sorted(own)),
                    *given.drop_nulls().unique().sort(),
                ]
                given = given.cast(pl.Enum(list(dict.fromkeys(order))))
                series = pl.select(pl.when(~is_declared).then(given)).to_series().alias(key)
                categories.append(key)
            else:
                value_labels[key] = texts
                ratings += [key] * is_complete
        if blanked[key]:
            originals[key] = given
        columns.append(series)

    notes = []
    if categories:
        notes.append(Note(f"Read {listed(categories)} by the file's value labels."))
    if ratings:
        text = f"Kept {listed(ratings)} as numbers, since their labels form one rating scale."
        notes.append(Note(text, "column_kinds"))
    if blanked := +blanked:
        text = (
            f"Read {counted(blanked.total(), 'cell')} in {listed(blanked)} as missing, as declared."
        )
        notes.append(Note(text, "not_missing"))
    return replace(
        table,
        frame=pl.DataFrame(columns),
        notes=table.notes + notes,
        originals=dict(originals),
        value_labels=value_labels,
    )


def _declared_missing(series: pl.Series, ranges: list[Any], reading: Reading) -> pl.Series:
    found = pl.repeat(False, len(series), eager=True)
    if not (series.dtype.is_numeric() or series.dtype == pl.String):
        return found
    for span in ranges:
        found |= (series >= span["lo"]) & (series <= span["hi"])
    if ranges and reading.not_missing:
        found &= ~series.cast(pl.String).str.strip_suffix(".0").is_in(reading.not_missing)
    return found.fill_null(False)


def _whole(series: pl.Series) -> pl.Series:
    """Return a column without NaN, and as integers if it holds no fractions.

    SPSS and SAS store every number as a float, even an identifier.
    """
    if not series.dtype.is_float():
        return series
    series = series.fill_nan(None)
    is_whole = series.count() and ((series % 1 == 0) & (series.abs() < 2.0**53)).all()
    return series.cast(pl.Int64) if is_whole else series


def _catalog_labels(readstat: Any, path: Path, facts: Any) -> dict[str, dict[Any, str]]:
    """Return the value labels of a SAS file, which are kept in a catalog beside it."""
    candidates = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    if (catalog := next((file for file in candidates if file.is_file()), None)) is None:
        return {}
    formats = readstat.read_sas7bcat(catalog, output_format="dict")[1].value_labels
    return {key: formats[own] for key, own in facts.variable_to_label.items() if own in formats}
