import math
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from jostle.headless import Simulation
from jostle.headless.studies import measures
from jostle.headless.studies.estimates import estimate
from jostle.headless.studies.observation import follow
from jostle.headless.studies.tracks import Tracks
from jostle.scenes import load_scene

LINE = [[0.5, -0.5], [0.5, 0.5]]
AREA = shapely.box(-2.5, -1.5, -0.5, 1.5)


def walkers(starts, velocities, seconds=10, period=None):
    def at(time):
        places = np.array(starts, float) + time * np.array(velocities, float)
        if period:
            places[:, 0] %= period
        return SimpleNamespace(time=time, ids=np.arange(len(places)), positions=places)

    return Tracks.of(map(at, np.arange(0, seconds + 0.25, 0.5)), period)


@pytest.fixture(scope="module")
def door():
    """One run, as our tracks and as PedPy's."""
    import pandas
    import pedpy

    with Simulation(load_scene("door", {"groups.0.count": 60}), threads=1) as sim:
        tracks = follow(sim, every=0)
        columns = {
            "id": tracks.ids,
            "frame": tracks.samples,
            "x": tracks.positions[:, 0],
            "y": tracks.positions[:, 1],
        }
        theirs = pedpy.TrajectoryData(pandas.DataFrame(columns), frame_rate=1 / sim.step_length)
        return SimpleNamespace(
            pedpy=pedpy, ours=tracks, theirs=theirs, step=sim.step_length, summary=sim.summary()
        )


def test_crossings_and_flow_agree_with_pedpy(door):
    line = door.pedpy.MeasurementLine(LINE)
    curve, frames = door.pedpy.compute_n_t(traj_data=door.theirs, measurement_line=line)
    theirs = dict(zip(frames["id"], frames["frame"] * door.step, strict=True))
    times, ids = measures.crossings(door.ours, LINE)
    assert sorted(ids) == sorted(theirs) and len(ids) == 60
    assert times == pytest.approx([theirs[person] for person in ids], abs=door.step * 1.001)

    early, late = (curve[curve["cumulative_pedestrians"] >= people].iloc[0] for people in (7, 54))
    slope = (late["cumulative_pedestrians"] - early["cumulative_pedestrians"]) / (
        late["time"] - early["time"]
    )
    assert measures.line_flow(times) == pytest.approx(slope, rel=0.02)
    assert measures.line_flow(times) == pytest.approx(door.summary["lines"]["exit"]["flow"], rel=0.01)


def test_density_agrees_with_pedpy(door):
    area = door.pedpy.MeasurementArea(AREA)
    theirs = door.pedpy.compute_classic_density(traj_data=door.theirs, measurement_area=area)["density"]
    assert theirs.max() > 1
    assert measures.density(door.ours, AREA)[: len(theirs)] == pytest.approx(theirs.to_numpy())


def test_speed_agrees_with_pedpy(door):
    pedpy = door.pedpy
    each = pedpy.compute_individual_speed(
        traj_data=door.theirs, frame_step=1, speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    )
    assert door.ours.speeds == pytest.approx(each.sort_values(["id", "frame"])["speed"].to_numpy())
    theirs = pedpy.compute_mean_speed_per_frame(
        traj_data=door.theirs, individual_speed=each, measurement_area=pedpy.MeasurementArea(AREA)
    )["speed"].to_numpy()
    assert np.nan_to_num(measures.mean_speed(door.ours, AREA))[: len(theirs)] == pytest.approx(theirs)


def test_flow_ignores_stragglers_and_needs_two_times():
    assert measures.line_flow([*np.arange(0, 50, 0.5), 500]) == pytest.approx(2)
    assert all(math.isnan(measures.line_flow(times)) for times in ([], [3], [3, 3]))


def test_egress_time_is_missing_while_too_few_have_left():
    assert measures.egress_time([5, 1, 3], people=3) == 5
    assert measures.egress_time([5, 1, 3], people=4, share=0.5) == 3
    assert math.isnan(measures.egress_time([5, 1, 3], people=4))


def test_passing_beside_a_line_is_no_crossing():
    times, ids = measures.crossings(walkers([[-1, 0], [-1, 2], [4, 0.2]], [[1.2, 0], [1, 0], [-1, 0]]), LINE)
    assert ids.tolist() == [0, 2] and times == pytest.approx([1.25, 3.5])


def test_a_wrap_is_neither_a_sprint_nor_a_crossing():
    tracks = walkers([[18.9, 0]], [[1.3, 0]], seconds=4, period=20)
    assert tracks.speeds == pytest.approx(1.3)
    assert not measures.crossings(tracks, [[10, -1], [10, 1]]).ids.size


@pytest.mark.parametrize("lanes", [1, 2, 3, 4, 6])
def test_lanes_are_counted(lanes):
    y = np.random.default_rng(lanes).uniform(0, 8, 200)
    assert measures.lane_count(y, np.where(np.floor(y / 8 * lanes) % 2, 1, -1)) == lanes


def test_a_mixed_crowd_has_no_lanes():
    assert measures.lane_count(np.linspace(0, 8, 400), np.tile([1, -1], 200)) == 0


def test_lane_shares_overall_and_by_direction():
    tracks = walkers([[0, 0.2], [1, 0.3], [5, 0.6], [9, 1.9]], [[1, 0], [1, 0], [-1, 0], [-1, 0]], period=20)
    edges = np.linspace(0, 2, 6)
    assert measures.rold(tracks, edges) == pytest.approx([0.5, 0.25, 0, 0, 0.25])
    assert measures.rodld(tracks, edges, 1) == pytest.approx([1, 0, 0, 0, 0])
    assert measures.rodld(tracks, edges, -1) == pytest.approx([0, 0.5, 0, 0, 0.5])


def test_an_empty_run_measures_as_nothing():
    tracks = Tracks.of([SimpleNamespace(time=0.0, ids=[], positions=np.empty((0, 2)))])
    assert (
        measures.density(tracks, AREA).tolist() == [0] and np.isnan(measures.mean_speed(tracks, AREA)).all()
    )
    assert not measures.crossings(tracks, LINE).times.size


def test_the_confidence_interval_is_students():
    assert estimate([1, 2, 3]) == pytest.approx((2, 4.3027 / math.sqrt(3)), rel=1e-4)
    assert (f"{estimate([1, 3]):.1f}", f"{estimate([2]):.1f}", f"{estimate([]):.1f}") == (
        "2.0 ± 12.7",
        "2.0",
        "none",
    )
