"""The mesh and the fields against slow, plain references: Shapely's erosion and a visibility graph."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import affinity, box
from support.floors import generated_floor
from support.wayfinding import Walk, scatter

from jostle.headless.routing.fields.static_geometry import least_gap
from jostle.headless.routing.fields.windows import TURNING_RADIUS
from jostle.headless.routing.navmesh.mesh import build_mesh, wall_plan


def rubble(seed, count=25):
    """Shapes dropped anywhere, which leave gaps of every width and at every angle."""
    rng = np.random.default_rng(seed)
    shapes = [
        shapely.multipoints(centre + rng.uniform(-1.3, 1.3, (rng.integers(3, 7), 2))).convex_hull
        for centre in rng.uniform(0, 12, (count, 2))
    ]
    return box(0, 0, 12, 12).difference(shapely.union_all(shapes))


def any_floor(seed):
    if seed % 2:
        return rubble(seed)
    return affinity.rotate(generated_floor(np.random.default_rng(seed))[0], 7.5 * seed)


def largest(area):
    return max(shapely.get_parts(area), key=shapely.area)


@pytest.mark.parametrize(
    "floor",
    [
        *map(any_floor, range(6)),
        box(0, 0, 1, 1) | box(1, 1, 2, 2),
        shapely.Polygon(box(0, 0, 4, 4).exterior, [[(2, 0), (3, 1), (1, 1)], [(3, 1), (3, 2), (2, 2)]]),
        box(0, 0, 9, 9) - shapely.union_all([box(x, y, x + 1, y + 1) for x in (1, 3, 5) for y in (1, 3, 5)]),
        shapely.segmentize(box(-9000, 0, 9000, 1), 50),
        box(0, 0, 5, 5) - box(1, 2, 4, 2.00001),
    ],
)
def test_the_triangles_tile_the_floor(floor):
    mesh = build_mesh(wall_plan(floor))
    corners = np.column_stack([mesh.x, mesh.y])[mesh.origin.reshape(-1, 3)]
    u, v = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    areas = (u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) / 2
    assert (areas > 0).all()
    assert areas[mesh.floor].sum() == pytest.approx(floor.area, rel=1e-4)
    assert shapely.contains_xy(floor.buffer(1e-3), *corners[mesh.floor].mean(axis=1).T).all()


def shortest_ways(floor, goal, points):
    """The length of each, and the sum of the chords of its turns."""
    corners = np.unique(shapely.get_coordinates(floor), axis=0)
    nodes = np.vstack([shapely.get_coordinates(goal), corners, points])
    first, second = np.triu_indices(len(nodes), 1)
    grown = floor.buffer(1e-6, join_style="mitre")
    shapely.prepare(grown)
    seen = shapely.covers(grown, shapely.linestrings(np.stack([nodes[first], nodes[second]], axis=1)))
    graph = np.zeros((len(nodes), len(nodes)))
    graph[first[seen], second[seen]] = np.linalg.norm(nodes[first] - nodes[second], axis=1)[seen]
    lengths, onward = dijkstra(graph, directed=False, indices=0, return_predecessors=True)
    turns = []
    for node in range(len(nodes) - len(points), len(nodes)):
        path = [node]
        while path[-1]:
            path.append(onward[path[-1]])
        legs = np.diff(nodes[path], axis=0)
        legs /= np.linalg.norm(legs, axis=1, keepdims=True)
        turns.append(np.linalg.norm(np.diff(legs, axis=0), axis=1).sum())
    return lengths[-len(points) :], np.array(turns)


@pytest.mark.parametrize("seed", range(12))
def test_distances_are_those_of_a_visibility_graph(seed):
    floor = largest(any_floor(seed))
    floor = largest(floor.buffer(-0.03, join_style="mitre").buffer(0.02, quad_segs=1))  # no gap is too narrow
    goal, points = floor.buffer(-0.1).point_on_surface(), scatter(floor.buffer(-0.01), 60, seed)
    lengths, turns = shortest_ways(floor, goal, points)
    found = Walk(floor, goal).add(points, radius=0.002).route().desired.distance
    assert found == pytest.approx(lengths + TURNING_RADIUS * turns, abs=0.03)


@pytest.mark.parametrize("seed", range(30))
def test_there_is_a_way_just_where_the_body_fits(seed):
    floor, radius = any_floor(seed), (0.15, 0.18, 0.3)[seed % 3]
    tight, loose = (floor.buffer(-least_gap(radius) / 2 + play, quad_segs=16) for play in (-0.002, 0.002))
    goal, points = largest(tight).point_on_surface(), scatter(tight, 300, seed)
    found = np.isfinite(Walk(floor, goal).add(points, radius).route().desired.distance)
    assert found[shapely.contains_xy(largest(tight), *points.T)].all()
    around_goal = next(part for part in shapely.get_parts(loose) if part.contains(goal))
    assert not found[~shapely.contains_xy(around_goal, *points.T)].any()


@pytest.mark.parametrize("seed", range(30))
def test_following_the_way_leads_to_the_goal_clear_of_the_walls(seed):
    floor = any_floor(seed)
    room = largest(floor.buffer(-0.19))
    goal = room.point_on_surface().buffer(0.6 * (seed % 3)) or room.point_on_surface()
    walk = Walk(floor, goal)
    paths = walk.add(scatter(room, 60, seed)).paths(80)
    assert walk.desired.distance.max() < 0.02
    # Nothing holds these bodies off the walls but their way.
    places = paths.reshape(-1, 2).T
    assert shapely.contains_xy(floor, *places).all()
    assert shapely.contains_xy(floor.buffer(-0.15), *places).mean() > 0.995


def test_the_distance_is_continuous():
    floor = box(0, 0, 20, 12) - box(8, 0, 8.02, 7) - box(12, 4, 13, 12) - shapely.Point(4, 6).buffer(1)
    points = scatter(floor.buffer(-0.19), 4000)
    nudged = points + np.random.default_rng(1).normal(0, 0.002, points.shape)
    distance = Walk(floor, box(19, 8, 20, 12)).add(points).add(nudged).route().desired.distance
    assert np.abs(distance[:4000] - distance[4000:]).max() < 0.02


def test_the_distance_between_looks_is_that_of_a_fresh_look():
    floor, goal = largest(rubble(1)), box(0, 0, 12, 1)
    walk = Walk(floor, goal, tuning={"queue_weight": 0})
    walk.add(scatter(walk.router.reachable(["goal"], 0.18), 300)).paths(2.3)
    fresh = Walk(floor, goal).add(walk.positions).route()
    assert np.percentile(np.abs(walk.route().desired.distance - fresh.desired.distance), 99) < 0.05


@pytest.mark.parametrize("sides", [2_000, 20_000])
def test_a_finely_drawn_curve_costs_in_proportion_to_its_points(sides):
    centre = shapely.Point(0, 0)
    ring = centre.buffer(200, quad_segs=sides // 8) - centre.buffer(190, quad_segs=sides // 8)
    walk = Walk(ring, shapely.Point(190.5, 0)).add([-190.5, 0]).route()
    assert walk.desired.distance[0] == pytest.approx(np.pi * 190, rel=0.003)
    assert walk.router._rebuilder.current.field(0).count < 15 * sides


@pytest.mark.parametrize("degrees", [17, 31, 217])
def test_the_distance_to_a_slanting_goal_is_the_straight_one(degrees):
    floor, goal, front = (
        affinity.rotate(shape, degrees, origin=(0, 0))
        for shape in (box(0, 0, 20, 20) - box(2, 2, 3, 3), box(18, 0, 20, 20), box(5, 1, 17, 19))
    )
    walk = Walk(floor, goal).add(scatter(front, 200)).route()
    assert walk.desired.distance == pytest.approx(
        shapely.distance(goal, shapely.points(walk.positions)), abs=0.01
    )
