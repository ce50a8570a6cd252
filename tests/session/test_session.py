import asyncio
import threading
from functools import partial

from volviz.analysis.corrections.operations import merged
from volviz.api import analyze
from volviz.base.progress import report
from volviz.scene.rules import InCluster
from volviz.session.session import Session


class Recorder:
    """Shows a session's cluster count, and works on 7 clusters until it is cancelled."""

    def __init__(self):
        self.shown, self.messages, self.started = [], [], threading.Event()

    def prepare(self, analysis):
        count = analysis.clusters.tree.n_leaves
        for _ in range(6000 * (count == 7)):
            self.started.set()
            report("Waiting")
            threading.Event().wait(0.01)
        return lambda: self.shown.append(count)

    def busy(self, activity, fraction):
        pass

    def failed(self, error, analysis):
        self.messages.append(str(error))


def play(script):
    views = Recorder()
    session = Session(analyze("wine"), views)

    def change(gesture=None, **settings):
        session.request(session.scene.with_settings_keeping_rows(**settings), gesture)

    async def run():
        await script(session, change, views)
        await session.settled()

    asyncio.run(run())
    return session, views


def test_a_slow_change_never_replaces_a_newer_one():
    async def script(session, change, views):
        change(clusters=7)
        await asyncio.to_thread(views.started.wait)
        change(clusters=4)

    assert play(script)[1].shown == [4]


def test_cancelling_keeps_what_is_shown():
    async def script(session, change, views):
        change(clusters=7)
        await asyncio.to_thread(views.started.wait)
        session.cancel()

    session, views = play(script)
    assert (views.shown, session.scene.clustering.clusters) == ([], 3)


def test_a_refused_change_is_told_and_forgotten():
    async def script(session, change, views):
        change(columns="nothing")
        await session.settled()
        change(clusters=2)

    session, views = play(script)
    assert 'no column "nothing"' in views.messages[0]
    assert (views.shown, len(session.past)) == ([2], 1)


def test_the_steps_of_one_drag_undo_together():
    async def script(session, change, views):
        for gesture, count in [("a", 2), ("b", 4), ("b", 5)]:
            change(gesture, clusters=count)
            await session.settled()
        for step in (session.undo, session.undo, session.undo, session.redo, session.redo):
            step()
            await session.settled()

    assert play(script)[1].shown == [2, 4, 5, 2, 3, 2, 5]


def test_undo_takes_back_a_change_that_is_still_running():
    async def script(session, change, views):
        change(clusters=7)
        await asyncio.to_thread(views.started.wait)
        session.undo()

    session, views = play(script)
    assert (views.shown, len(session.future)) == ([3], 1)


def test_a_cluster_that_is_picked_during_an_edit_is_selected_under_its_new_number():
    async def script(session, change, views):
        session.edit(partial(merged, keys=["1", "2"]))
        session.request(session.scene.selecting(InCluster(cluster="3")))

    session, views = play(script)
    assert views.shown == [2]
    assert (session.shown.selected == (analyze("wine").clusters.labels == 2)).all()
    assert session.scene.selection == InCluster(cluster="2")
