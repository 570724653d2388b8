import subprocess
import sys

import pytest

# In a process of its own, since this one has loaded its kernels already.
PLAY = """
import sys
from jostle.headless import Simulation
from jostle.headless.core.kernel_cache import KernelCache
from jostle.headless.server.warmup import warm_up
from jostle.scenes import load_scene

warm_up(sys.argv[1])
sim = Simulation(load_scene("single-exit", {"groups.0.count": 30}), model=sys.argv[1])
sim.step()
load = KernelCache.load_overload
KernelCache.load_overload = lambda self, *rest: print(self._function.__name__) or load(self, *rest)
sim.move_avatar(sim.add_avatar(sim.positions[0].tolist()), (1, 0))
sim.set_personality(sim.ids[:3], "tense")
sim.inspect(int(sim.ids[0]))
while not sim.arrived:
    sim.step()
    sim.frame(), sim.roster(), sim.world()
"""


@pytest.mark.parametrize("model", ["hybrid", "orca"])
def test_after_a_rehearsal_no_player_makes_the_crowd_wait_for_a_kernel(model):
    played = subprocess.run([sys.executable, "-c", PLAY, model], capture_output=True, text=True, check=True)
    assert played.stdout.split() == []
