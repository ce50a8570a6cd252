from volviz.desktop.xr.pacing import QUALITIES, Pacer

PERIOD = 1 / 90


def run(pacer, full_cost, frames):
    """Return the cost of each frame, on a machine where it goes with the samples taken."""
    costs = []
    for _ in range(frames):
        draft, spacing, resolution = pacer.quality
        costs.append(full_cost * (resolution / spacing) ** 2 / (2.25 if draft else 1))
        # A runtime that sees a late frame halves the rate that it asks for.
        pacer.record(costs[-1], PERIOD * (2 if len(costs) > 1 and costs[-2] > PERIOD else 1))
    return costs


def test_quality_falls_until_frames_fit_and_returns_when_they_get_cheap():
    pacer = Pacer()
    assert max(run(pacer, 6 * PERIOD, 600)[20:]) < PERIOD
    run(pacer, PERIOD / 4, 600)
    assert pacer.quality == QUALITIES[0]


def test_one_slow_frame_costs_no_quality():
    pacer = Pacer()
    for cost in (0.005, 0.5, 0.005, 0.005):
        pacer.record(cost, PERIOD)
    assert pacer.quality == QUALITIES[0]


def test_quality_does_not_flicker_where_the_next_step_would_be_too_slow():
    costs = run(Pacer(), 2.5 * PERIOD, 3000)
    assert sum(cost > PERIOD for cost in costs) < 25
