"""The kernels of the coarse, against plain references."""

import numpy as np
import pytest
import shapely

from jostle.headless.collision.grid import GridBuilder
from jostle.headless.core.floor import Floor
from jostle.headless.core.kernels import f32, kernel
from jostle.headless.core.simd import WIDTH, store
from jostle.headless.core.workers import Workers
from jostle.headless.focus import neighbourhoods
from jostle.headless.focus.columns import FULL
from jostle.headless.focus.rays import FAR, Fan, to_capsule, turns
from jostle.headless.focus.tiles import EVERYWHERE, PATCH, paint_patches, tiles_over


@pytest.mark.slow
def test_rays_stop_where_they_meet_a_capsule():
    @kernel
    def cast(x, y, ux, uy, length, radius, out):
        cosine, sine = turns()
        store(out, 0, 0, cosine)
        store(out, 1, 0, sine)
        store(out, 2, 0, to_capsule(Fan(cosine, sine), x, y, ux, uy, length, radius))

    random, out, hits = np.random.default_rng(1), np.zeros((3, WIDTH), f32), 0
    for _ in range(300):
        start, angle, length = random.uniform(-2, 2, 2), random.uniform(0, 7), random.choice([0, 0.5, 3])
        along = np.array([np.cos(angle), np.sin(angle)])
        cast(*map(f32, (*start, *along, length, 0.4)), out)
        axis = shapely.LineString([start, start + (length + 1e-9) * along])
        kept = min(0.4, axis.distance(shapely.Point(0, 0)))
        for *way, run in out.T:
            end = np.multiply(way, np.clip(run, 1e-9, 20))
            assert axis.distance(shapely.LineString([(0, 0), end])) > kept - 1e-4
            if run < FAR:
                hits += 1
                assert axis.distance(shapely.Point(end)) == pytest.approx(kept, abs=1e-3)
    assert hits > 500


def test_neighbours_are_weighed_as_by_every_pair():
    random, count = np.random.default_rng(2), 300
    places, angles = random.uniform(0, 15, (2, count)), random.uniform(0, 7, count)
    ways = np.array([np.cos(angles), np.sin(angles)]) * (random.random(count) < 0.8)
    columns = np.vstack([places, np.zeros((3, count)), ways, np.zeros(count)]).astype(f32)
    grid = GridBuilder(Floor((0, 0), shapely.box(0, 0, 15, 15)), Workers(1)).sort(*columns)
    table = np.zeros((neighbourhoods.NEIGHBOURHOOD_LINES, count + WIDTH), f32)
    neighbourhoods.weigh_neighbours(0, count, grid, table)

    soon = places + neighbourhoods.ANTICIPATION * ways
    weights = np.maximum(1 - np.square(soon[:, None] - soon[..., None]).sum(axis=0) / 4, 0) - np.eye(count)
    now_near = np.abs(places[:, None] - places[..., None]).max(axis=0) < 2
    for line, terms in ((neighbourhoods.NEIGHBOURS, 1), (neighbourhoods.OPPOSED, 1 - ways.T @ ways)):
        # Those who are not yet within the neighbourhood may or may not be counted.
        least, most = (2 * (weights * terms * counted).sum(axis=1) for counted in (now_near, 1))
        found = table[line, grid.slots[:count]]
        assert (found > least - 1e-3).all() and (found < most + 1e-3).all()


def test_a_patch_raises_just_the_tiles_that_it_touches():
    random, tiles = np.random.default_rng(3), tiles_over(Floor((0, 0), shapely.box(0, 0, 39.9, 29.9)))
    y, x = 2 * np.indices(tiles.levels.shape)
    for _ in range(40):
        corner, radius = random.uniform(-15, 50, 2), random.uniform(0, 12)
        box = (*corner, *(corner + random.uniform(0.01, 8, 2)))
        tiles.levels.fill(0)
        paint_patches(tiles, np.array([(box, radius, EVERYWHERE, FULL)], PATCH))
        touched = shapely.distance(shapely.box(x, y, x + 2, y + 2), shapely.box(*box)) <= radius
        assert np.array_equal(tiles.levels == FULL, touched)
