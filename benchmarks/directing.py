"""What orders and fear cost, in steps of the same crowd. All is processor time on one thread."""

import math
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
import shapely
from worlds import crossing

from jostle.headless import Simulation
from jostle.scenes import scene_from_dict

ROUNDS = 7


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def stepped(sim: Simulation, steps: int) -> Simulation:
    for _ in range(steps):
        sim.step()
    return sim


def among_pillars(people: int) -> Simulation:
    """The four streams, with a pillar every 12 m, so that most points are out of sight."""
    data, side = crossing(people).to_dict(), int(math.sqrt(people))
    corners = [(x, y) for x in range(5, side, 12) for y in range(5, side, 12)]
    data["floor"]["obstacles"] = [shapely.box(x, y, x + 2, y + 2).wkt for x, y in corners]
    return Simulation(scene_from_dict(data), threads=1)


def cost_of(sim: Simulation, order: Callable[[Simulation], object]) -> float:
    """The command, and what the step after it takes beyond an ordinary one."""
    costs = []
    for _ in range(ROUNDS):
        ordered, plain = stepped(sim.copy(), 1), stepped(sim.copy(), 1)
        ordered.go_to(ordered.ids[:1], ordered.positions[0], "resume")  # what a run works out only once
        stepped(ordered, 3), stepped(plain, 3)
        spent = seconds(lambda: (order(ordered), ordered.step()))  # noqa: B023
        costs.append((spent, seconds(lambda: stepped(plain, 5)) / 5))  # noqa: B023
    spent, step = np.median(costs, axis=0)
    return spent / step - 1


def slowest_after(sim: Simulation, order: Callable[[Simulation], object]) -> float:
    rounds = []
    for _ in range(3):
        ordered, plain = sim.copy(), sim.copy()
        order(ordered)
        rounds.append([(seconds(ordered.step), seconds(plain.step)) for _ in range(50)])
    ordered_steps, plain_steps = np.median(rounds, axis=0).T
    return ordered_steps.max() / np.median(plain_steps)


def orders(people: int) -> None:
    sims = [stepped(sim, 20) for sim in (Simulation(crossing(people), threads=1), among_pillars(people))]
    ids, middle, tenth = sims[0].ids, [math.sqrt(people) / 2 + 0.1, 2.0], people // 10
    points = sims[1].positions[np.random.default_rng(1).permutation(people)[:tenth]]
    given: dict[str, Callable[[Simulation], object]] = {
        f"`go_to`, {people:,} ids to one point": lambda sim: sim.go_to(ids, middle),
        '`go_to`, `"all"` to one point': lambda sim: sim.go_to("all", middle),
        '`hold`, `"all"`': lambda sim: sim.hold("all"),
        '`follow`, `"all"`': lambda sim: sim.follow("all", 0),
        '`alarm`, `"all"`': lambda sim: sim.alarm("east", delay={"median": 10, "sigma": 0.5}),
        f"`go_to`, {tenth:,} ids to a point each": lambda sim: sim.go_to(ids[:tenth], points),
    }
    print(f"| steps of {people:,} people that a command costs | open floor | among pillars |\n|---|---|---|")
    for name, order in given.items():
        print(f"| {name} | {' | '.join(f'{cost_of(sim, order):.1f}' for sim in sims)} |")
    slowest = (f"{slowest_after(sim, given[name]):.1f}" for sim in sims)
    print(f"| and then the slowest of 50 steps, while their fields are made | {' | '.join(slowest)} |")


def fear(people: int) -> None:
    calm = stepped(Simulation(crossing(people, "random"), threads=1), 20)
    side, threatened, afraid, over = math.sqrt(people), calm.copy(), calm.copy(), calm.copy()
    threatened.set_stimulus("fire", [side / 2, side / 2], radius=30)
    afraid.set_fear({"share": 0.1}, 0.9, keep=True)
    over.set_fear([0], 0.01)
    sims = {
        "one threat, 30 m in radius": threatened,
        "everybody afraid": afraid,
        "fear that has died out": over,
    }
    for sim in (calm, *sims.values()):
        stepped(sim, 20)
    rounds = [[seconds(lambda: stepped(sim, 10)) for sim in (calm, *sims.values())] for _ in range(ROUNDS)]  # noqa: B023
    print(f"\n| with {people:,} people | added to a step |\n|---|---|")
    for column, name in enumerate(sims, 1):
        print(f"| {name} | {statistics.median(one[column] / one[0] for one in rounds) - 1:.0%} |")


if __name__ == "__main__":
    scale = float(sys.argv[1]) if sys.argv[1:] else 1
    orders(int(10_000 * scale))
    fear(int(100_000 * scale))
