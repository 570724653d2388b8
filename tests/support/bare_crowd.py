"""A model and a table of people with no scene, routes or activities: for testing one stage at a time."""

import numpy as np
import shapely

from jostle.headless.core.columns import Body, Desired, Preferences
from jostle.headless.core.floor import Floor
from jostle.headless.core.people import People
from jostle.headless.core.setting import Setting
from jostle.headless.core.workers import Workers
from jostle.headless.models.interface import model_class

COMPASS = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])


def scattered(walkable, count, seed=1):
    """Places for `count` bodies that overlap neither each other nor a wall."""
    random = np.random.default_rng(seed)
    left, bottom, right, top = walkable.bounds
    lattice = np.stack(np.meshgrid(np.arange(left, right, 0.75), np.arange(bottom, top, 0.75)), -1).reshape(
        -1, 2
    )
    lattice += random.uniform(-0.18, 0.18, lattice.shape)
    lattice = lattice[shapely.contains_xy(walkable.buffer(-0.2), *lattice.T)]
    return lattice[random.permutation(len(lattice))[:count]]


class BareCrowd:
    def __init__(self, model, walkable, positions, directions=None, wrap_x=False, workers=None, **tuning):
        kind = model_class(model)
        self.model = kind(Setting(0.1, 1, tuning, workers or Workers(1)), Floor((0, 0), walkable, wrap_x))
        self.people = People([Body, Preferences, Desired, *kind.blocks])
        self.people.add(len(positions))
        self.body, self.preferences, self.desired = (
            self.people[block] for block in (Body, Preferences, Desired)
        )
        self.tick = 0
        if directions is None:
            directions = COMPASS[np.arange(len(positions)) % 4]
        self.body.id[:], self.body.radius[:], self.desired.speed[:] = np.arange(len(positions)), 0.18, 1.45
        self.body.x[:], self.body.y[:] = np.transpose(positions)
        self.desired.x[:], self.desired.y[:] = np.transpose(directions)

    @property
    def positions(self):
        return np.column_stack([self.body.x, self.body.y]).astype(float)

    def choose(self):
        for stage in (self.model.perceive, self.model.weigh_behaviours, self.model.avoid):
            stage(self.people, self.tick)

    def step(self, steps=1):
        for _ in range(steps):
            self.choose()
            self.model.move(self.people, self.tick)
            self.tick += 1
