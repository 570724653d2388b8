import numpy as np
import pytest
import shapely
from support.small_scenes import advance, box, finish, hall, simulate

from jostle.headless.core.log import Log
from jostle.protocol.errors import JostleError

MIDDLE = {"middle": {"points": [[10, 0], [10, 10]]}}


def test_crossings_agree_with_the_paths_walked():
    ends = np.random.default_rng(1).uniform((2, 0), (18, 10), (11, 2, 2))
    lines = {f"line{index}": {"points": points.tolist()} for index, points in enumerate(ends)}
    groups = [
        {"count": 15, "area": box(x, 0, x + 3, 10), "route": [goal]}
        for x, goal in ((1, "east"), (16, "west"))
    ]
    sim = hall(*groups, lines=lines)
    expected = [{} for _ in ends]
    for _ in range(90):
        before = sim.positions
        sim.step()
        steps = shapely.linestrings(np.stack([before, sim.positions], axis=1))
        for seen, (start, end) in zip(expected, ends, strict=True):
            for id in np.flatnonzero(shapely.intersects(steps, shapely.LineString([start, end]))):
                (x, y), along = sim.positions[id] - start, end - start
                seen.setdefault(id, (sim.time, np.sign(x * along[1] - y * along[0])))
    assert sum(map(len, expected)) > 50
    for name, seen in zip(lines, expected, strict=True):
        assert {id: (time, way) for time, id, way in zip(*sim.crossings(name), strict=True)} == seen


def test_flow_is_that_of_an_even_stream():
    sim = finish(hall({"count": 30, "rate": 0.8, "positions": [[8, 5]], "route": ["east"]}, lines=MIDDLE))
    assert sim.summary()["lines"] == {"middle": {"count": 30, "flow": pytest.approx(0.8, rel=0.01)}}


def test_someone_who_goes_to_and_fro_counts_once_and_a_teleport_never():
    goals = {"a": {"point": [8, 2]}, "b": {"point": [12, 2]}}
    pacer = {"positions": [[8, 2]], "route": ["b", "a"], "loop": True}
    sim = hall(pacer, {"positions": [[9.9, 8]]}, goals=goals, lines=MIDDLE)
    advance(sim, 1).teleport(1, [10.1, 8])
    assert advance(sim, 20).crossings("middle")[1].tolist() == [0]
    assert sim.summary()["lines"]["middle"] == {"count": 1, "flow": None}


@pytest.mark.parametrize("way", [1, -1])
def test_each_lap_counts_once_wherever_the_line_is(way):
    lines = {f"at{index}": {"points": [[x, 0], [x, 2]]} for index, x in enumerate((0, 0.05, 5, 9.95, 10))}
    walker = {"positions": [[2.5, 1]], "direction": [way, 0], "speed": 1.0}
    sim = advance(simulate(box(0, 0, 10, 2), walker, lines=lines, wrap_x=True), 40.5)
    for name in lines:
        times, _, directions = sim.crossings(name)
        assert np.diff(times) == pytest.approx([10] * 3, abs=0.11) and set(directions) == {way}


def test_hundreds_who_cross_in_one_step_are_all_counted():
    starts = [[0.99, 1 + 2 * row] for row in range(300)]
    lines = {"start": {"points": [[1, 0], [1, 602]]}}
    sim = simulate(box(0, 0, 5, 602), {"positions": starts, "direction": [1, 0]}, lines=lines)
    assert sorted(advance(sim, 0.5).crossings("start")[1]) == list(range(300))


def test_an_unknown_line_gets_a_suggestion():
    with pytest.raises(JostleError, match="Did you mean 'middle'"):
        hall(lines=MIDDLE).crossings("midle")


def test_a_full_log_forgets_its_oldest_entries_and_keeps_the_total():
    log = Log(most=100)
    for tick in range(200):
        log.append(tick, np.arange(3 * tick, 3 * tick + 3), np.zeros(3))
    _, ids, _ = log.columns(0.1)
    assert log.total == 600 and 50 <= len(ids) <= 100
    assert ids.tolist() == list(range(600 - len(ids), 600))
    assert log.ids_since(199).tolist() == [597, 598, 599]
