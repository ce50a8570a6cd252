"""Random tables, written by Python's `csv` in random dialects, are read back exactly."""

import csv
import io
import random
from datetime import date, timedelta

import pytest

from volviz.table.formats.text import delimited

WORDS = ["north", "Zürich", "a, b", "semi;colon", 'say "hi"', "two words", "x|y", "line\nbreak"]


def random_column(rng, rows, decimal_comma):
    """Return the values of a column, and how to write one."""
    kind = rng.choice(["integer", "real", "money", "date", "label"])
    marks = str.maketrans(",.", ".," if decimal_comma else ",.")
    if kind == "integer":
        return [rng.randint(-500, 900) for _ in range(rows)], str
    if kind == "real":
        values = [round(rng.gauss(0, 50), 4) for _ in range(rows)]
        return values, lambda value: f"{value:.4f}".translate(marks)
    if kind == "money":
        values = [round(rng.uniform(0, 1e7), 2) for _ in range(rows)]
        return values, lambda value: f"${value:,.2f}".translate(marks)
    if kind == "date":
        days = [
            date(2001, 1, 28) + timedelta(rng.randrange(9_000) * n) % timedelta(9_000)
            for n in range(rows)
        ]
        pattern = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"])
        return days, lambda day: day.strftime(pattern)
    return rng.choices(WORDS, k=rows), str


def random_file(seed):
    """Return the bytes of a file, its column names and its rows."""
    rng = random.Random(seed)
    height, width, decimal_comma = rng.randint(6, 40), rng.randint(2, 6), rng.random() < 0.4
    columns = [random_column(rng, height, decimal_comma) for _ in range(width)]
    columns.append(([n * n + 1 for n in range(height)], str))
    names = [
        rng.choice(["mass", "Höhe", "flow rate"]) + f" {letter}"
        for letter in "abcdefg"[: width + 1]
    ]
    gap = rng.choice(["", "NA", "n/a", "#N/A"])
    for values, _ in columns[:-1]:
        values[rng.randrange(1, height)] = None

    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    rows = list(zip(*(values for values, _ in columns), strict=True))
    writer.writerows(rng.choice([[], [["A title"], []], [["# comment"]], [["Rows", height], []]]))
    writer.writerow(names)
    for row in rows:
        cells = zip(row, columns, strict=True)
        writer.writerow(gap if value is None else write(value) for value, (_, write) in cells)
    writer.writerows(rng.choice([[], [[]], [[], ["Source: chance"]]]))
    return (
        text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        names,
        rows,
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_random_table_in_a_random_dialect_is_read_back(read, monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr(delimited, "SMALL_BYTES", 0)
    content, names, rows = random_file(seed)
    frame = read(content).frame
    assert (frame.columns, frame.rows()) == (names, rows)
