"""A view of part of a crowd."""

import numpy as np
import pytest
from direct.showbase.DirectObject import DirectObject
from support.network import ANY_PORT
from support.ring_walk import RingWalk

from jostle.engine_plugin import CrowdView
from jostle.headless.server import Server
from jostle.protocol import JostleError


def test_a_region_follows_a_node_and_people_appear_and_leave_at_its_edge(base):
    node, listener, present = base.render.attach_new_node("player"), DirectObject(), set()
    listener.accept("crowd-appear", present.add)
    listener.accept("crowd-leave", present.remove)
    listener.accept("crowd-arrive", pytest.fail)
    node.set_pos(10, 20, 0)
    crowd = RingWalk(400, size=40)
    with CrowdView(crowd, realtime=False, region=node, reach=5) as view:
        for step in range(20):
            node.set_x(10 + step)
            view.show(step / 10)
            view.show(step / 10 + 0.05)
            wanted = crowd.frame().within((5 + step, 15, 15 + step, 25)).ids
            assert view.frame.ids.tolist() == wanted.tolist()
            assert present == set(view.people.ids.tolist())
        node.remove_node()
        view.show(2.5)
        assert 0 < view.count < 100
        view.set_region(None)
        view.show(3)
        assert view.count == 400
    listener.ignore_all()


def test_a_view_of_a_servers_region_never_hears_of_the_rest(base):
    with (
        Server(RingWalk(4000, size=200), ANY_PORT) as server,
        CrowdView(server.address, realtime=False, region=(120, 90, 140, 110)) as view,
    ):
        view.show(-np.inf)
        assert 20 < view.count <= len(view.roster) < 200


@pytest.mark.parametrize("options", [{"region": (3, 3, 0, 0)}, {"region": "near"}, {"reach": 0}])
def test_a_bad_region_is_refused(base, options):
    with pytest.raises(JostleError, match="region is|reach is"):
        CrowdView(RingWalk(), **options)
