"""Progress and cancelling around work that does not report."""

from threading import Event
from time import sleep

import pytest

from volviz.base.progress import DONE, Cancelled, report, waiting, watching
from volviz.cli import console


def test_the_result_the_failure_and_the_reports_of_the_work_come_through():
    heard = []
    with watching(lambda *news: heard.append(news)):
        assert waiting("Reading", lambda: report("Unpacking", 0.5) or 7) == 7
        with pytest.raises(ZeroDivisionError):
            waiting("Dividing", lambda: 1 / 0)
    assert list(dict.fromkeys(heard)) == [("Reading", None), ("Unpacking", 0.5), ("Dividing", None)]


def test_silent_work_can_be_cancelled_and_ends_at_its_next_report():
    started, released, ended = Event(), Event(), Event()

    def work():
        started.set()
        released.wait(60)
        with pytest.raises(Cancelled):
            report("Going on")
        ended.set()

    def cancel(activity, fraction):
        if started.is_set():
            raise Cancelled

    with watching(cancel), pytest.raises(Cancelled):
        waiting("Reading", work)
    released.set()
    assert ended.wait(60)


def test_a_log_gets_a_line_for_a_long_step_only(capsys, monkeypatch):
    with console.reporting():
        report("Opening")
        monkeypatch.setattr(console, "_LONG_SECONDS", 0.05)
        report("Reading", 0.25)
        for _ in range(600):
            if written := capsys.readouterr().err:
                break
            sleep(0.05)
    assert written.startswith("Reading 25% ...")


def test_a_log_is_quiet_once_the_work_is_done(capsys, monkeypatch):
    monkeypatch.setattr(console, "_LONG_SECONDS", 0)
    with console.reporting():
        report(DONE)
        report("Rendering for a page", 0)
        sleep(0.3)
    assert capsys.readouterr().err == ""
