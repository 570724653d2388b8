"""Draws the town that a scene's `[town]` table asks for: streets, shops, people, doors and carts."""

import math
import random
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import shapely

from . import limits, values
from .errors import Problem
from .plan_storeys import UNREADABLE
from .tables import Table

MOST_SHOPS = 4_000
STREET = 12.0  # m wide, on average
BLOCK = (40.0, 30.0)  # m
SHOP = (12.0, 9.0)  # m along the street, and deep
SHOP_DOOR = 2.0  # m
WALL = 0.3  # m
SQUARE_EVERY = 16  # blocks
COUNTER_SHARE = 0.5  # of another shop's custom: a counter serves one at a time
STAY = 250.0  # s that somebody from outside is in town, about
LIVELY_FOR = 300.0  # s in which doors and carts move
CART_SPEED, CART_INTERVAL = 0.8, 0.5  # m/s, and s between two events that move it

Data = dict[str, Any]


class Block(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def with_town(data: Any, problems: list[Problem]) -> Any:
    """The scene's keys with the town in place of `town`. The scene's own goals, groups and events stay."""
    if not isinstance(data, Mapping) or data.get("town") is None:
        return data
    found: list[Problem] = []
    table = Table(data["town"], "town", ("people", "shops", "seed"), found)
    people = table.read("people", values.whole(0, limits.PEOPLE), 20_000)
    shops = table.read("shops", values.whole(1, MOST_SHOPS), 240)
    seed = table.read("seed", values.whole(0, 2**63 - 1), 1)
    if "floor" in data:
        table.refuse("", "a town draws its own floor. Remove [floor] or [town].")
    problems.extend(found)
    if found:
        return UNREADABLE
    merged = {key: value for key, value in data.items() if key != "town"}
    for key, drawn in _Town(shops, seed).keys(people).items():
        own = merged.get(key)
        if isinstance(drawn, dict) and isinstance(own, Mapping):
            merged[key] = {**drawn, **own}
        elif isinstance(drawn, list) and own is not None and values.is_list(own):
            merged[key] = [*drawn, *own]
        elif own is None:
            merged[key] = drawn
    return merged


def _box(west: float, south: float, east: float, north: float) -> list[list[float]]:
    (west, east), (south, north) = sorted((west, east)), sorted((south, north))
    corners = (west, south), (east, south), (east, north), (west, north)
    return [[round(x, 2), round(y, 2)] for x, y in corners]


def _shares(weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()}


class _Town:
    def __init__(self, shops: int, seed: int) -> None:
        self._random = random.Random(seed).random  # the one method whose numbers Python keeps the same
        built_up = math.ceil(shops / 4)
        self._across = across = math.ceil(math.sqrt(built_up * SQUARE_EVERY / (SQUARE_EVERY - 1)))
        self._pitch = BLOCK[0] + STREET, BLOCK[1] + STREET
        self._size = across * self._pitch[0] + STREET, across * self._pitch[1] + STREET
        self._blocks = [self._block(column, row) for row in range(across) for column in range(across)]
        self._solids: list[Any] = []
        self._goals: Data = {}
        self._doors: Data = {}
        self._custom: dict[str, float] = {}  # by goal: how many go there
        order = sorted(range(across * across), key=lambda _: self._random())
        for index in sorted(order[:built_up]):
            self._build_on(self._blocks[index], min(4, shops - len(self._custom)))
        for number, index in enumerate(sorted(order[built_up:]), 1):
            self._lay_out_square(self._blocks[index], f"square-{number}")
        self._gates = self._open_gates()
        self._place_barrier(set(order[:built_up]))

    def keys(self, people: int) -> Data:
        ground = shapely.union_all([shapely.box(0, 0, *self._size), *map(shapely.Polygon, self._gates)])
        walkable = ground.difference(shapely.union_all(self._solids))
        return {
            "floor": {"walkable": shapely.to_wkt(walkable, rounding_precision=2)},
            "goals": self._goals,
            "doors": self._doors,
            "groups": self._groups(people),
            "events": sorted(
                (*self._shuttings(), *self._deliveries(), *self._carts()), key=lambda e: e["at"]
            ),
        }

    def _between(self, low: float, high: float) -> float:
        return round(low + (high - low) * self._random(), 2)

    def _block(self, column: int, row: int) -> Block:
        west, south = STREET + column * self._pitch[0], STREET + row * self._pitch[1]
        sides = west, south, west + BLOCK[0], south + BLOCK[1]
        return Block(*(round(side + self._between(-1, 1), 2) for side in sides))

    def _build_on(self, block: Block, shops: int) -> None:
        """Two shops face south and two north. A tree stands by each of the other sides."""
        rooms = []
        for place in range(shops):
            x = round(block.west + (10, 28)[place % 2] + self._between(0, 2), 2)
            front, inward = ((block.south, 1), (block.north, -1))[place // 2]
            rooms += self._open_shop(x, front, inward)
        self._solids.append(shapely.box(*block).difference(shapely.union_all(rooms)))
        for x in (block.west - 2.2, block.east + 1.4):
            y = self._between(block.south + 5, block.north - 5)
            self._solids.append(shapely.Polygon(_box(x, y, x + 0.8, y + 0.8)))

    def _open_shop(self, x: float, front: float, inward: int) -> list[Any]:
        number, half = len(self._custom) + 1, SHOP[0] / 2
        name, near, back = f"shop-{number}", front + inward * WALL, front + inward * SHOP[1]
        doorway = _box(x - SHOP_DOOR / 2, front, x + SHOP_DOOR / 2, near)
        if number % 4:
            self._goals[name] = {
                "area": _box(x - half, near + inward * 2.5, x + half, back),
                "wait": [20, 60],
            }
        else:
            counter = [round(x - half + 1, 2), round(back - inward, 2)]
            self._goals[name] = {"point": counter, "wait": [3, 6], "queue": True}
        self._custom[name] = 1 if number % 4 else COUNTER_SHARE
        if number % 10 == 1:
            self._doors[f"door-{number}"] = {"area": doorway}
        return [shapely.Polygon(doorway), shapely.Polygon(_box(x - half, near, x + half, back))]

    def _lay_out_square(self, block: Block, name: str) -> None:
        x, y = (block.west + block.east) / 2, (block.south + block.north) / 2
        self._solids.append(shapely.Polygon(_box(x - 2, y - 2, x + 2, y + 2)))
        self._goals[name] = {"area": _box(x - 12, y - 9, x + 12, y + 9), "wait": [20, 90]}
        self._custom[name] = 4

    def _open_gates(self) -> list[list[list[float]]]:
        """Two roads leave on each side. Each ends in a goal."""
        (width, height), roads = self._size, []
        for number, street in enumerate((self._across // 4, self._across - self._across // 4), 1):
            x, y = street * self._pitch[0], street * self._pitch[1]
            for side, edge, out in (("south", 0.0, -1), ("north", height, 1)):
                roads.append(_box(x, edge, x + STREET, edge + out * 14))
                self._goals[f"{side}-{number}"] = {
                    "area": _box(x, edge + out * 12, x + STREET, edge + out * 14)
                }
            for side, edge, out in (("west", 0.0, -1), ("east", width, 1)):
                roads.append(_box(edge, y, edge + out * 14, y + STREET))
                self._goals[f"{side}-{number}"] = {
                    "area": _box(edge + out * 12, y, edge + out * 14, y + STREET)
                }
        return roads

    def _place_barrier(self, built_up: set[int]) -> None:
        """Across a street near the middle, from wall to wall."""
        across, middle = self._across, (self._across - 1) / 2
        if sides := [index for index in built_up if index + 1 in built_up and (index + 1) % across]:
            index = min(
                sorted(sides), key=lambda one: abs(one // across - middle) + abs(one % across - middle)
            )
            west, east = self._blocks[index : index + 2]
            self._doors["barrier"] = {"area": _box(west.east, west.south + 3, east.west, west.south + 3.3)}

    def _groups(self, people: int) -> list[Data]:
        """A quarter are from outside. Those who come through the gates take the places of those who leave."""
        shops = _shares(self._custom)
        gates = _shares({name: 1 for name in self._goals if name not in self._custom})
        streets, quarter = _box(0, 0, *self._size), people // 4
        roads = shapely.MultiPolygon(list(map(shapely.Polygon, self._gates))).wkt
        groups: list[Data] = [
            {"name": "residents", "count": people - 2 * quarter, "route": [shops, shops], "loop": True},
            {"name": "families", "count": quarter, "route": [shops, shops], "loop": True, "party": [2, 4]},
            {"name": "passers", "count": quarter, "route": [gates]},
        ]
        if quarter:
            arriving = {"area": roads, "rate": quarter / STAY / 2}
            groups += [
                arriving | {"name": "arrivals", "route": [gates]},
                arriving | {"name": "visitors", "route": [shops, gates], "party": [1, 3]},
            ]
        usual = {"area": streets, "personality": "random", "speed": 1.3, "speed_spread": 0.15}
        return [usual | group for group in groups]

    def _shuttings(self) -> Iterator[Data]:
        """Every 10 s another door shuts for 15 s. The barrier is the second."""
        names = sorted(self._doors, key=lambda name: name == "barrier")
        names.insert(1, names.pop())
        for number, at in enumerate(range(10, int(LIVELY_FOR) - 15, 10 if len(names) > 1 else 30)):
            yield {"at": at, "command": "close_door", "name": names[number % len(names)]}
            yield {"at": at + 15, "command": "open_door", "name": names[number % len(names)]}

    def _deliveries(self) -> Iterator[Data]:
        """Once a minute a van stands by a block for 40 s."""
        for at in range(32, int(LIVELY_FOR) - 40, 60):
            block = self._blocks[int(self._random() * len(self._blocks))]
            van = _box(block.west + 17, block.south - 3, block.west + 22, block.south - 1)
            yield {"at": at, "command": "set_obstacle", "name": "van", "area": van}
            yield {"at": at + 40, "command": "remove_obstacle", "name": "van"}

    def _carts(self) -> Iterator[Data]:
        """Each goes to and fro along the middle of a street."""
        length = self._size[0] - STREET
        for street in sorted({1, self._across // 2, self._across - 1}):
            y, start = street * self._pitch[1] + STREET / 2, self._between(0, length)
            for move in range(int(LIVELY_FOR / CART_INTERVAL)):
                at = move * CART_INTERVAL
                x = STREET / 2 + abs((start + CART_SPEED * at) % (2 * length) - length)
                cart = _box(x - 1, y - 0.6, x + 1, y + 0.6)
                yield {"at": at, "command": "set_obstacle", "name": f"cart-{street}", "area": cart}
