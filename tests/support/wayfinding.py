"""A router with a table of people and no steering: bodies just follow their `Desired`."""

from dataclasses import replace

import numpy as np
import shapely

from jostle.headless.core.columns import BasePreferences, Body, Desired, Preferences
from jostle.headless.core.floor import Floor
from jostle.headless.core.people import People
from jostle.headless.core.setting import Setting
from jostle.headless.core.workers import Workers
from jostle.headless.routing import Destination, Router


class Walk:
    def __init__(self, walkable, goals, threads=1, tuning=None, **floor):
        self.floor = Floor((0.0, 0.0), walkable, **floor)
        self.goals = goals if isinstance(goals, dict) else {"goal": goals}
        self.router = Router(self.floor, self.goals, Setting(0.1, 1, tuning or {}, Workers(threads)))
        self.people = People(
            [Body, BasePreferences, Preferences, Desired, *Router.blocks, *Router.cached_blocks]
        )
        self.tick = 0

    body = property(lambda self: self.people[Body])
    desired = property(lambda self: self.people[Desired])
    destination = property(lambda self: self.people[Destination])
    positions = property(lambda self: np.column_stack([self.body.x, self.body.y]).astype(float))
    directions = property(lambda self: np.column_stack([self.desired.x, self.desired.y]).astype(float))

    def add(self, points, radius=0.18, goals=None, avatar=False, traits=0):
        points = np.reshape(points, (-1, 2))
        rows = self.people.add(len(points))
        self.body.id[rows] = np.arange(rows.start, rows.stop)
        self.body.x[rows], self.body.y[rows] = points.T
        self.body.radius[rows], self.body.avatar[rows] = radius, avatar
        self.people[BasePreferences].traits[rows] = traits
        if not avatar:
            self.desired.speed[rows] = 1.3
            self.destination.id[rows] = self.router.destination(goals or self.goals)
        return self

    def change(self, **floor):
        self.floor = replace(self.floor, **floor)
        self.router.set_floor(self.floor)
        return self

    def route(self, ticks=1):
        for _ in range(ticks):
            self.router.route(self.people, self.tick)
            self.tick += 1
        return self

    def paths(self, seconds, stride=0.1):
        """Positions by step and person."""
        steps = [self.positions]
        for _ in range(round(seconds * 10)):
            self.route()
            # With no reach, a direction only says which way to face.
            length = np.minimum(stride, self.desired.distance + 0.01) * (self.desired.reach > 0)
            self.body.x[:] += self.desired.x * length
            self.body.y[:] += self.desired.y * length
            steps.append(self.positions)
        return np.array(steps)


def scatter(area, count, seed=0):
    rng, (left, bottom, right, top) = np.random.default_rng(seed), area.bounds
    found = np.zeros((0, 2))
    while len(found) < count:
        points = rng.uniform((left, bottom), (right, top), (4 * count, 2))
        found = np.vstack([found, points[shapely.contains_xy(area, *points.T)]])
    return found[:count]
