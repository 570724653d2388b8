import numpy as np
import pytest
import shapely

from jostle.engine_plugin.scenery import ground, placement, read_look
from jostle.engine_plugin.scenery.site_plan import SitePlan
from jostle.headless import Simulation
from jostle.protocol import State
from jostle.scenes import load_scene


@pytest.fixture(scope="module")
def plaza():
    return load_scene("plaza")


def test_what_is_solid_in_the_picture_is_solid_in_the_floor(plaza):
    site = SitePlan(read_look(plaza.look), plaza.floor.walkable)
    # Door frames and sills stand a little proud of their walls.
    floor = site.floor.buffer(-0.13)
    shapely.prepare(floor)
    for mesh in (placement.buildings(site).mesh, placement.props(site)[0]):
        points = mesh.arrays()[0][:, :3]
        in_the_way = points[points[:, 2] < 2.0]
        assert len(in_the_way) > 1000
        assert not shapely.contains_xy(floor, in_the_way[:, :2].astype(float)).any()
    assert ground.wall_area(site).area < 0.01, "an obstacle or an edge is left undressed"


def test_the_plaza_is_full_from_the_start_holds_steady_and_never_jams(plaza):
    with Simulation(plaza, threads=1) as sim:
        counts, held_up, waiting, queueing = [len(sim.ids)], {}, [], []
        for _ in range(200):
            for _ in range(round(1 / sim.step_length)):
                sim.step()
            frame = sim.frame()
            counts.append(len(frame.ids))
            waiting.append(np.count_nonzero(frame.states & State.WAITING))
            queueing.append(np.count_nonzero(frame.states & State.QUEUEING))
            slow = frame.ids[(frame.speeds < 0.2) & (frame.states == 0)].tolist()
            held_up = {id: held_up.get(id, 0) + 1 for id in slow}
            assert max(held_up.values(), default=0) < 20, f"a jam at {sim.time:.0f} s"
        assert 450 < min(counts) <= max(counts) < 580
        assert min(waiting[20:]) > 50 and min(queueing[20:]) >= 4
        assert sim.arrived > 400 and not sim.finished
        assert sim.traits.std(axis=0).min() > 20
