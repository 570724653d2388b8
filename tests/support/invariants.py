"""What holds in every run: no NaN, no body in a wall or in another, nobody lost, and all who can arrive do.

    run_checked(Simulation(scene))                          # to the end; everybody must arrive
    run_checked(sim, seconds=20, before_step=push_cart)     # for a while

`Invariants(sim).step()` takes one checked step, for tests with a loop of their own.
"""

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.affinity import translate

from jostle.protocol import State

DEEPEST = 0.01  # m that a body may enter a wall or another body
PARTING = 3.0  # s for those who start in an overlap, or are put in one, to get clear
AT_GOAL = 2.0  # m from their last goal within which people may leave; more where they wait around it


class Invariants:
    def __init__(self, sim, parting=PARTING):
        self.sim = sim
        self.parting = parting
        floor = sim.scene.floor
        self.period = floor.walkable.bounds[2] - floor.walkable.bounds[0] if floor.wrap_x else 0
        self.floor = floor.walkable
        if self.period:
            laps = [translate(self.floor, lap * (self.period - 1e-7)) for lap in (-1, 0, 1)]
            self.floor = shapely.union_all(laps)
        self.walls = self.floor.boundary
        self._cores = {}
        self._excused = {}  # id: until when
        self._blockers = {}
        self._frame = None
        self._rerouted = set()
        self._scripted = {event.command.name for event in sim.scene.events}
        shapely.prepare(self.floor)

    def step(self):
        sim = self.sim
        self._rerouted |= {id for command in sim.applied if command.name == "set_route" for id in command.ids}
        before, groups, arrived = sim.frame(), sim.groups, sim.arrived
        if self._frame is None or sim.applied:
            self._excuse_the_disturbed(before)
        sim.step()
        after = sim.frame()
        for values in (after.positions, after.headings, sim.velocities):
            assert np.isfinite(values).all(), f"a value is not finite at {sim.time} s"
        if self._scripted:
            self._excuse_the_disturbed(after)
        for ids, depths, what in self._intrusions(after):
            for who, depth in zip(ids.tolist(), depths, strict=True):
                excused = any(self._excused.get(id, -1) >= sim.time for id in who)
                where = after.positions[after.row(who[0])].round(2)
                assert excused, f"{who} at {where} is {depth:.3f} m inside {what} at {sim.time} s"
        self._check_strides(before, after)
        self._check_leavers(before, after, groups, sim.arrived - arrived)
        self._frame = after

    def _excuse_the_disturbed(self, frame):
        """Those who were just put in an overlap, or had a door or a new obstacle put on them."""
        last, known = self._frame, self._blockers
        self._blockers = self._present_blockers()
        fresh = set(frame.ids.tolist())
        if last is not None and last.run == frame.run:
            _, now, then = np.intersect1d(frame.ids, last.ids, return_indices=True)
            fresh -= set(frame.ids[now[frame.jumps[now] == last.jumps[then]]].tolist())
        for ids, _, what in self._intrusions(frame):
            for who in ids.tolist():
                if fresh.intersection(who) or (what in self._blockers and what not in known):
                    self._excused.update(dict.fromkeys(who, frame.time + self.parting))

    def _present_blockers(self):
        world = self.sim.world()
        closed = {f"the door {name}": door.area for name, door in world.doors.items() if not door.open}
        movable = {f"the obstacle {name}": area for name, area in world.movable.items()}
        return {
            name: shapely.MultiPolygon([(rings[0], rings[1:]) for rings in area])
            for name, area in (closed | movable).items()
        }

    def _intrusions(self, frame):
        """Yields ids (a row for each case), depths, and what they are in."""
        radii, points = self.sim.radii, frame.positions
        if len(points) == 0:
            return
        doubtful = np.zeros(len(points), bool)
        for radius in np.unique(radii):
            doubtful |= (radii == radius) & ~shapely.contains_xy(self._core(radius), *points.T)
        if doubtful.any():
            spots = shapely.points(points[doubtful])
            clearance = shapely.distance(self.walls, spots) * np.where(self.floor.covers(spots), 1, -1)
            yield *_too_deep(frame.ids[doubtful, None], radii[doubtful] - clearance), "a wall"
        for name, area in self._blockers.items():
            yield *_too_deep(frame.ids[:, None], radii - shapely.distance(area, shapely.points(points))), name
        rows = np.arange(len(points))
        if self.period:
            rows, points = np.tile(rows, 2), np.vstack([points, points + (self.period, 0)])
        pairs = cKDTree(points).query_pairs(2 * radii.max(), output_type="ndarray")
        depths = radii[rows[pairs]].sum(axis=1) - np.linalg.norm(
            points[pairs[:, 0]] - points[pairs[:, 1]], axis=1
        )
        someone_yields = ~(frame.states[rows[pairs]] & State.AVATAR).astype(bool).all(axis=1)
        yield *_too_deep(frame.ids[rows[pairs]][someone_yields], depths[someone_yields]), "another body"

    def _core(self, radius):
        if radius not in self._cores:
            self._cores[radius] = self.floor.buffer(-(radius - DEEPEST / 2), quad_segs=16)
            shapely.prepare(self._cores[radius])
        return self._cores[radius]

    def _check_strides(self, before, after):
        """A stride longer than a body is wide could pass through a thin wall unseen."""
        _, then, now = np.intersect1d(before.ids, after.ids, assume_unique=True, return_indices=True)
        start, stride = before.positions[then], after.positions[now] - before.positions[then]
        if self.period:
            stride[:, 0] -= np.round(stride[:, 0] / self.period) * self.period
        long = (np.linalg.norm(stride, axis=1) > self.sim.radii[now]) & (
            before.jumps[then] == after.jumps[now]
        )
        if long.any() and before.run == after.run:
            paths = shapely.linestrings(np.stack([start, start + stride], axis=1)[long])
            through = before.ids[then][long][~shapely.covers(self.floor, paths)]
            assert len(through) == 0, f"{through} passed through a wall at {after.time} s"

    def _check_leavers(self, before, after, groups, arrivals):
        gone = np.flatnonzero(~np.isin(before.ids, after.ids))
        if self._scripted & {"remove", "reset", "set_route"}:
            return
        assert len(gone) <= arrivals, f"{before.ids[gone]} vanished at {after.time} s"
        for row in gone:
            if groups[row] >= len(self.sim.scene.groups) or before.ids[row] in self._rerouted:
                continue
            group = self.sim.scene.groups[groups[row]]
            assert group.route and not group.loop, f"{before.ids[row]} left with no end to their route"
            goals = [self.sim.scene.goals[name] for name in group.route[-1].goals]
            spot = shapely.Point(before.positions[row])
            at_goal = _is_at_one_of(goals, spot)
            assert at_goal, f"{before.ids[row]} left at {spot}, before the end of their route"


def _too_deep(ids, depths):
    return ids[depths > DEEPEST], depths[depths > DEEPEST]


def run_checked(sim, seconds=None, before_step=None, parting=PARTING):
    """Step for some seconds, or else to the end, by which all with a route must have arrived."""
    invariants = Invariants(sim, parting)
    until = None if seconds is None else sim.time + seconds - 1e-9
    while not sim.finished if until is None else sim.time < until:
        if before_step:
            before_step(sim)
        invariants.step()
    if until is None:
        bound = [index for index, group in enumerate(sim.scene.groups) if group.route and not group.loop]
        late = np.isin(sim.groups, bound)
        where = sim.stuck or sim.positions[late][:10].round(1).tolist()
        assert not late.any(), f"{late.sum()} have not arrived by {sim.time} s: {where}"
    return sim


def check_steps(sim, steps):
    """The same checks on a whole run at once, which is far quicker. It must have had no commands or doors.

    `steps` holds rows of the ids, local x and y, radii and groups after each step.
    """
    ids, x, y, radii, groups = np.concatenate(steps, axis=1)
    ids, groups, points = (
        ids.astype(int),
        groups.astype(int),
        np.column_stack([x, y]) + sim._run.dynamic_floor.origin,
    )
    times = np.repeat(np.arange(1, len(steps) + 1), [len(step[0]) for step in steps]) * sim.step_length
    floor = sim.scene.floor.walkable

    def forbid(rows, what):
        assert not len(rows), f"{ids[rows[0]]} at {points[rows[0]].round(2)} {what} at {times[rows[0]]:.1f} s"

    forbid(np.flatnonzero(~np.isfinite(points).all(axis=1)), "is nowhere")
    for radius in np.unique(radii):
        core, rows = floor.buffer(DEEPEST - radius, quad_segs=16), np.flatnonzero(radii == radius)
        shapely.prepare(core)
        forbid(rows[~shapely.contains_xy(core, *points[rows].T)], "is in a wall")
    in_time = np.column_stack([points, times * 100 / sim.step_length])
    one, other = cKDTree(in_time, balanced_tree=False).query_pairs(2 * radii.max(), output_type="ndarray").T
    depths = radii[one] + radii[other] - np.linalg.norm(points[one] - points[other], axis=1)
    forbid(np.sort(one[depths > DEEPEST]), "is in another body")
    order = np.argsort(ids, kind="stable")
    goes_on = ids[order[1:]] == ids[order[:-1]]
    strides = np.linalg.norm(np.diff(points[order], axis=0), axis=1)
    forbid(order[1:][goes_on & (strides > 2 * radii[order[1:]])], "could have stepped through a wall")
    for last in order[np.append(~goes_on, True)]:
        if ids[last] not in sim.ids:
            route = sim.scene.groups[groups[last]].route
            goals = [sim.scene.goals[name] for name in route[-1].goals] if route else []
            if not _is_at_one_of(goals, shapely.Point(points[last])):
                forbid([last], "left before the end of their route")


def _is_at_one_of(goals, spot):
    return any(goal.area.distance(spot) < AT_GOAL * (4 if goal.wait[1] else 1) for goal in goals)
