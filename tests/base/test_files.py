import pytest

from volviz.base.errors import VolvizError
from volviz.base.files import check_destination, replacing


def test_a_failed_write_leaves_the_earlier_file_and_no_draft(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("earlier")
    with pytest.raises(VolvizError, match="No space left"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_windows_holds_open_gets_advice(tmp_path):
    refusal = PermissionError(13, "Access is denied")
    refusal.winerror = 5
    with pytest.raises(VolvizError, match=r"denied\. If it is open"), replacing(tmp_path / "a.csv"):
        raise refusal


def test_the_input_is_refused_under_another_name_too(tmp_path):
    source, link = tmp_path / "in.csv", tmp_path / "link.csv"
    source.write_text("a")
    link.symlink_to(source)
    with pytest.raises(VolvizError, match="never overwrites"):
        check_destination(link, source)
