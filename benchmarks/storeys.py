"""What a person costs in a tower, against one floor with the same rooms' density."""

import statistics
import sys
import time
from pathlib import Path

import shapely

from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

sys.path.insert(0, str(Path(__file__).absolute().parent.parent / "tests"))
from support.buildings import tower_data
from support.eventful import box

PEOPLE, STOREYS, SIZE = 20_000, 30, (40, 25)


def one_floor():
    """The tower's floors side by side, each a room with a passage out at both ends, as wide as a stair."""
    length, depth = SIZE
    rooms = [box(0, y, length, y + depth) for y in range(0, STOREYS * (depth + 1), depth + 1)]
    passages = [box(-6, y + depth / 2, length + 6, y + depth / 2 + 1.3) for (_, y), *_ in rooms]
    top = rooms[-1][-1][1]
    outside = [box(-16, 0, -6, top), box(length + 6, 0, length + 16, top)]
    floor = shapely.union_all([shapely.Polygon(part) for part in rooms + passages + outside])
    goals = {"west": {"area": box(-16, 0, -15, top)}, "east": {"area": box(length + 15, 0, length + 16, top)}}
    groups = [{"count": PEOPLE // STOREYS, "area": room, "route": [list(goals)]} for room in rooms]
    return {"floor": {"walkable": floor.wkt}, "goals": goals, "groups": groups}


def main() -> None:
    scenes = {"tower": tower_data(STOREYS, PEOPLE, SIZE), "flat": one_floor()}
    sims = {name: Simulation(scene_from_dict(data), threads=2) for name, data in scenes.items()}
    costs = {name: [] for name in sims}
    for _ in range(12):
        for name, sim in sims.items():
            began = time.perf_counter()
            for _ in range(20):
                sim.step()
            costs[name].append((time.perf_counter() - began) / 20 / sim.remaining)
    tower, flat = (statistics.median(costs[name][1:]) for name in sims)
    print(
        f"{PEOPLE:,} people in a tower of {STOREYS} storeys cost {tower * 1e9:.0f} ns each for a step, "
        f"which is {tower / flat:.2f} times as much as on one floor."
    )


if __name__ == "__main__":
    main()
