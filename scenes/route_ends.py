"""Which goals a scene's routes end at, and which they go on from."""

from collections.abc import Iterator, Mapping

from .groups import read_route
from .journeys import journeys
from .parts import Leg
from .scene import Scene


def ends_and_stops(scene: Scene) -> tuple[set[str], set[str]]:
    """Names of goals, by the routes of groups and of events. A goal may be in both sets, or in neither."""
    ends: set[str] = set()
    stops: set[str] = set()
    for route, loop in _routes(scene):
        for number, leg in enumerate(route, 1):
            (stops if loop or number < len(route) else ends).update(leg.goals)
    return ends, stops


def _routes(scene: Scene) -> Iterator[tuple[tuple[Leg, ...], bool]]:
    yield from ((part.route, part.loop) for group in scene.groups for part in journeys(group, scene))
    for event in scene.events:
        keys: Mapping[str, object] = event.command.arguments()
        if "route" in keys:
            yield read_route(keys["route"], "route", scene.goals, []), keys.get("loop") is True
