"""A focus that follows the camera."""

import numpy as np
import pytest
from support.scene_data import box
from support.small_scenes import simulate

from jostle.engine_plugin import CrowdView
from jostle.protocol import JostleError


def centres(sim):
    return [focus["position"] for focus in sim.summary().get("focus", {}).get("foci", {}).values()]


def test_a_focus_follows_the_camera_with_few_commands(base, monkeypatch):
    sim, given = simulate(box(1000, 0, 1200, 10), {"count": 20, "area": box(1000, 0, 1200, 10)}), []
    apply = sim.apply
    monkeypatch.setattr(sim, "apply", lambda command: given.append(command) or apply(command))
    with CrowdView(sim, realtime=False) as view:
        with pytest.raises(JostleError, match="bind_focus: 'radius'"):
            view.bind_focus(radius=-1)
        focus = view.bind_focus(radius=30)
        for time in np.arange(300) / 30:
            base.cam.set_pos(base.render, 1000 + 1.5 * time, 5, 20)
            view.show(time)
        assert 4 <= len(given) <= 6 and focus.error is None
        assert centres(sim) == [pytest.approx([1015, 5], abs=3)]
        sim.reset()
        for time in np.arange(5) / 10:
            view.show(view.time + time)
        assert centres(sim) == [pytest.approx([1015, 5], abs=0.1)]
    assert centres(sim) == []
