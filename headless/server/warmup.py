"""Loads, or compiles, the kernels that a live crowd may need, so that no viewer sees it freeze for one."""

from ...scenes import builtin_scenes, load_scene
from ..simulation import Simulation


def warm_up(model: str) -> None:
    """Put a few people through what players and controllers do."""
    scene = load_scene(builtin_scenes()["single-exit"], {"model": model, "groups.0.count": 2})
    with Simulation(scene, threads=1) as sim:
        person, (x, y) = int(sim.ids[0]), sim.positions[0].tolist()
        sim.add_avatar((x, y))
        sim.set_personality([person], "shy")
        for shift in (0.0, 0.1):
            sim.set_obstacle("cart", [[x + shift, y], [x + 1, y], [x + 1, y + 1]])
            sim.step()
        sim.inspect(person)
        sim.remove([person])
        sim.frame()
        sim.roster()
