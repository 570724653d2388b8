"""What happens to people reaches Panda3D's messenger."""

from direct.showbase.DirectObject import DirectObject
from support.scene_data import box
from support.small_scenes import advance, simulate

from jostle.engine_plugin import CrowdView
from jostle.engine_plugin.shared_simulation import SharedSimulation


def corridor():
    goals = {"middle": {"point": [4, 1]}, "end": {"area": box(7, 0, 8, 2)}}
    return simulate(box(0, 0, 8, 2), {"count": 4, "area": box(0, 0, 2, 2), "route": list(goals)}, goals=goals)


def test_each_event_is_sent_once_and_in_order(base):
    sim, listener, everything, reached = corridor(), DirectObject(), [], []
    listener.accept("crowd-event", everything.append)
    listener.accept("crowd-reached", lambda id, goal: reached.append((id, goal)))
    with CrowdView(sim, realtime=False) as crowd:
        for time in (0.0, 2.05, 2.05, 3.0, 12.0):
            crowd.show(time)
    listener.ignore_all()
    assert len(reached) == 8 and everything == list(sim.events)
    assert reached == [(event.id, event.name) for event in sim.events.of("reached")]


def test_none_is_lost_when_the_game_takes_many_steps_between_two_pictures():
    sim = corridor()
    shared, heard = SharedSimulation(sim), []
    for _ in range(4):
        heard += shared.frame().events
        advance(sim, 4)
    assert len(heard) == 12 and heard == list(sim.events)
