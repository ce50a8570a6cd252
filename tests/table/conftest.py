import pytest

from volviz.table.options import Reading
from volviz.table.reading import read_table


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read that file as a table."""

    def save_and_read(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, Reading(**options))

    return save_and_read


@pytest.fixture
def read_column(read):
    """Read cells as the column "x" of a file. Return their values and the table's notes."""

    def read_cells(cells, **options):
        table = read(
            "x\tname\n" + "".join(f"{cell}\tn\n" for cell in cells), delimiter="tab", **options
        )
        return table.column("x").series.to_list(), " ".join(map(str, table.notes))

    return read_cells
