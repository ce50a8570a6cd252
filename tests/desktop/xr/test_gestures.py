"""The controller logic, on poses recorded through OpenXR from Monado's simulated controllers."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.desktop.ball import TABLE, write_ball
from tests.shapes import labelled, on_stage, ring
from volviz.analysis.sources import open_source
from volviz.api import analyze
from volviz.desktop.explorer import Explorer
from volviz.desktop.xr.gestures import Gestures, Hand
from volviz.desktop.xr.room import Pose, Room
from volviz.drawing.layers import draw
from volviz.scene.rules import InCluster, Rows

RECORDED = json.loads((Path(__file__).parents[2] / "fixtures/controllers.json").read_text())


def recording(name):
    def hand(position, orientation, **buttons):
        return Hand(Pose(np.array(position), Rotation.from_quat(orientation)), **buttons)

    return [{side: hand(**state) for side, state in frame.items()} for frame in RECORDED[name]]


@pytest.fixture
def explorer(tmp_path):
    return Explorer(open_source(write_ball(tmp_path)))


def play(frames, room, explorer):
    async def run():
        gestures = Gestures(room, explorer)
        for frame in frames:
            gestures.follow(frame)
            await explorer.session.settled()

    # On a thread, because Playwright keeps a loop running on the main one.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, run()).result()
    return explorer.session.shown.scene


def in_room(room, point):
    return room.center + room.scale * room.rotation.apply(point)


def test_stage_starts_level_at_table_size_wherever_the_head_looks():
    room = Room(azimuth=0)
    room.head = Pose(np.array([1, 1.7, 2]), Rotation.from_euler("YXZ", [90, -30, 10], degrees=True))
    room.go_home()
    np.testing.assert_allclose(room.center, [1 - 0.95, 1.7 - 0.25, 2])
    np.testing.assert_allclose(in_room(room, [0, 1, 1]) - room.center, [0.35, 0.35, 0], atol=1e-9)


def test_stage_is_fixed_to_the_hand_for_as_long_as_it_grips(explorer):
    frames, room = recording("carry"), Room(azimuth=24)
    held = [frame["right"].pose for frame in frames if frame["right"].grip]

    def from_hand(hand):
        return hand.rotation.inv().apply(in_room(room, np.eye(3)) - hand.position)

    before = from_hand(held[0])
    play(frames, room, explorer)
    np.testing.assert_allclose(from_hand(held[-1]), before, atol=1e-9)
    assert np.linalg.norm(room.center - TABLE) > 0.3


def test_each_of_two_hands_keeps_the_point_that_it_holds(explorer):
    frames, room = recording("stretch"), Room(azimuth=24)
    first, last = (np.array([hand.pose.position for hand in frames[i].values()]) for i in (0, -1))
    points = room.point_on_stage(first)
    play(frames, room, explorer)
    np.testing.assert_allclose(in_room(room, points), last, atol=1e-9)
    assert room.scale > 0.8


def test_hand_that_loses_tracking_does_not_throw_the_stage(explorer):
    frames, room = recording("carry"), Room(azimuth=0)
    play([frames[1], {}, frames[7]], room, explorer)
    np.testing.assert_array_equal(room.center, TABLE)


def test_trembling_stick_makes_one_step_for_each_flick(tmp_path):
    explorer = Explorer(open_source(write_ball(tmp_path), clusters=8, mode="shell"))
    scene = play(recording("flick"), Room(azimuth=0), explorer)
    assert (scene.bodies.level, scene.display.mode) == (1, "volume")


def test_trigger_shows_the_card_of_what_it_points_at_and_a_miss_clears_it(explorer):
    room = Room(azimuth=24)
    assert play(recording("point"), room, explorer).selection == InCluster(cluster="1")
    assert "200 rows" in explorer.shown.card[1].text
    room.pan(1, 0)
    assert play(recording("point"), room, explorer).selection is None
    assert explorer.shown.card == []


def test_trigger_picks_a_row_where_there_is_no_body(tmp_path):
    analysis = open_source(write_ball(tmp_path), show_rows=True)
    explorer, room, frames = Explorer(analysis), Room(azimuth=0), recording("point")
    row = int(np.where(analysis.layout.framed, analysis.layout.positions[:, 0], 0).argmax())
    hand = frames[1]["right"].pose
    room.center += hand.position + hand.forward / 2 - in_room(room, analysis.layout.positions[row])
    assert play(frames, room, explorer).selection == Rows(rows=(row,))


def test_pressing_the_stick_brings_the_stage_back(explorer):
    frames, room = recording("carry"), Room(azimuth=0)
    play([*frames, {"right": replace(frames[-1]["right"], home=True)}], room, explorer)
    np.testing.assert_allclose(room.center, TABLE)


def test_trigger_picks_a_ring_by_its_tube_and_nothing_through_its_hole():
    analysis = analyze(labelled({"ring": ring(1000)}), labels="group", show_rows=False)
    explorer, frames = Explorer(analysis), recording("point")
    hand, picked = frames[1]["right"].pose, []
    for aim in ([1, 0, 0], [0, 0, 0]):
        room = Room(azimuth=0)
        point = on_stage(draw(analysis), aim)
        room.center = room.center + hand.position + hand.forward / 2 - in_room(room, point)
        picked.append(play(frames, room, explorer).selection)
    assert picked == [InCluster(cluster=analysis.clusters.keys[0]), None]
