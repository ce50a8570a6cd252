"""Drafts of sessions, and the offer to carry on from one."""

import os
import shutil
import stat

import pytest

from tests.cells import blood
from volviz.analysis.corrections.operations import merged
from volviz.api import analyze
from volviz.scene.sections import Camera
from volviz.session.autosave import Autosave
from volviz.session.drafts import drafts_folder


@pytest.fixture
def table(tmp_path):
    blood(rows=40).write_csv(tmp_path / "cells.csv")
    return tmp_path / "cells.csv"


def work_on(source, **settings):
    opened = analyze(source)
    autosave = Autosave(opened.scene, drafts_folder())
    autosave.offer(opened)
    autosave.follow(opened.of(opened.scene.with_settings(**settings)))
    autosave.close()


def offered_names(source):
    opened = analyze(source)
    draft = Autosave(opened.scene, drafts_folder()).offer(opened)
    return draft and draft.scene.bodies.names


@pytest.mark.skipif(os.name == "nt", reason="There the folder's access list does this.")
def test_only_the_user_can_read_a_draft(table):
    work_on(table, names="1=B")
    (draft,) = drafts_folder().iterdir()
    assert [stat.S_IMODE(path.stat().st_mode) for path in (draft.parent, draft)] == [0o700, 0o600]


def test_looking_and_turning_leave_no_draft(table):
    opened = analyze(table)
    autosave = Autosave(opened.scene, drafts_folder())
    turned = opened.scene.model_copy(update={"camera": Camera(zoom=2)})
    autosave.follow(opened.of(turned))
    autosave.close()
    assert autosave.is_saved(turned)
    assert not drafts_folder().exists()


def test_a_draft_is_offered_for_a_moved_or_changed_table_and_for_no_other(table, tmp_path):
    work_on(table, names="1=B")
    assert offered_names(shutil.copy(table, tmp_path / "moved.csv")) == {"1": "B"}
    for path in (table, tmp_path / "other.csv"):
        blood(rows=40, seed=1).write_csv(path)
    assert offered_names(table) == {"1": "B"}
    assert offered_names(tmp_path / "other.csv") is None


def test_a_frame_is_known_by_its_values():
    work_on(blood(rows=40), names="1=B")
    assert offered_names(blood(rows=40)) == {"1": "B"}
    assert offered_names(blood(rows=40, seed=1)) is None


def test_a_session_that_ignores_the_offer_does_not_overwrite_it(table):
    work_on(table, names="1=B")
    work_on(table, theme="light")
    opened = analyze(table)
    autosave = Autosave(opened.scene, drafts_folder())
    assert autosave.offer(opened).scene.display.theme == "light"
    autosave.discard(opened)
    assert offered_names(table) == {"1": "B"}


def test_a_damaged_draft_is_passed_over(table):
    work_on(table, names="1=B")
    (draft,) = drafts_folder().iterdir()
    draft.with_stem(draft.stem + "0").write_text("version = ", "utf-8")
    assert offered_names(table) == {"1": "B"}


def test_an_edit_is_unsaved_until_it_is_marked(table):
    opened = analyze(table)
    autosave, edited = Autosave(opened.scene, None), merged(opened, ["1", "2"]).scene
    assert not autosave.is_saved(edited)
    autosave.mark_saved(edited)
    assert autosave.is_saved(edited)


def test_a_folder_that_cannot_be_written_is_reported(table):
    opened, heard = analyze(table), []
    autosave = Autosave(opened.scene, table / "drafts")
    autosave.on_result = heard.append
    autosave.follow(opened.of(opened.scene.with_settings(names="1=B")))
    autosave.close()
    assert f"Cannot write {table}" in str(heard[0])
