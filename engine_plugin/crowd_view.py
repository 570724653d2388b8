"""A crowd in someone else's ShowBase."""

import builtins
import math
import os
from concurrent.futures import wait
from operator import is_
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from direct.task.TaskManagerGlobal import taskMgr
from numpy.typing import ArrayLike, NDArray
from panda3d.core import ClockObject, NodePath, Point2, Point3, PythonTask

from ..protocol import Frame, JostleError, Region, Roster, Source, World
from .animator import Animator
from .bindings.avatars import Avatar
from .bindings.binding import Binding
from .bindings.focus import BoundFocus
from .bindings.obstacles import Obstacle
from .bindings.prediction import Prediction
from .character_mix import CharacterMix, Characters
from .events import CrowdEvents
from .ground import Ground, as_ground
from .render.appearance import packed
from .render.keyframe import Keyframe, Offsets
from .render.lighting import match_host
from .render.opengl import check_graphics
from .render.renderer import CrowdRenderer
from .shown_people import ShownPeople
from .storeys import storeys_of
from .timeline import Openable, Timeline
from .watched_region import REACH, WatchedRegion

if TYPE_CHECKING:
    from .scenery import Scenery

# After a game's own tasks and intervals have moved its things, and before the picture is drawn.
TASK_SORT = 40
_GOODBYE = 0.5  # s that `destroy` waits for its avatars, obstacles and foci to be taken out


class CrowdView:
    """Shows the crowd of an address, a recording, a `Simulation` or a `Source`.

    The floor's x and y are Panda3D's x and y under `parent`, with z up. It updates from its own task;
    with `realtime=False` it has none, and `show` moves it on. It sends the events `NAME-appear`,
    `NAME-arrive` and `NAME-leave`, each with a person's id. For `region` and `reach`, see `set_region`.
    """

    def __init__(
        self,
        source: Openable,
        parent: NodePath | None = None,
        *,
        scenery: bool = False,
        characters: Characters = None,
        ground: Ground | NodePath | float | None = None,
        detail: float = 1.0,
        linear_colour: bool = False,
        realtime: bool = True,
        key: str | os.PathLike[str] | None = None,
        name: str = "crowd",
        region: Region | NodePath | None = None,
        reach: float = REACH,
    ) -> None:
        parent = _base().render if parent is None else parent
        if not isinstance(parent, NodePath) or parent.is_empty():
            raise JostleError(f"a crowd's parent is a NodePath, such as base.render, not {parent!r}.")
        if not 0 < detail < np.inf:
            raise JostleError(f"detail is a positive number, 1 by default, not {detail!r}.")
        check_graphics(getattr(getattr(builtins, "base", None), "win", None))
        cast = CharacterMix(characters)
        animator = Animator(cast, as_ground(ground, parent))
        self._events = CrowdEvents()
        self._region = WatchedRegion(region, reach)
        self._timeline = Timeline(
            source,
            animator,
            self._events.note,
            realtime=realtime,
            key=key,
            region=self._region.bounds(parent),
        )
        self.name = name
        self.root: NodePath = parent.attach_new_node(name)
        self.scenery: Scenery | None = None
        self._wants_scenery, self._linear_colour = scenery, linear_colour
        self._scenery_world: World | None = None
        self._renderer = CrowdRenderer(self.root, cast.kinds, detail)
        self._people: ShownPeople | None = None
        self._origin = (0.0, 0.0)
        self._loaded: tuple = ()
        self._colours: tuple[NDArray, NDArray] | None = None
        self._hidden: frozenset[int] = frozenset()
        self._top_floor: str | None = None
        self._bindings: list[Binding] = []
        self._prediction = Prediction(animator)
        self._offsets: Offsets | None = None
        self._followers: list[tuple[int, NodePath]] = []
        self._destroyed = False
        self._task = taskMgr.add(self._play, f"jostle-{name}", sort=TASK_SORT) if realtime else None
        if realtime:
            try:
                self._timeline.start(ClockObject.get_global_clock().get_frame_time())
            except BaseException:
                self.destroy()
                raise

    @property
    def source(self) -> Source:
        """For commands (`source.send`, `source.close_door`…) and the state of the connection."""
        return self._timeline.source

    @property
    def frame(self) -> Frame | None:
        """The newest frame. What is on screen lies a little before it."""
        return self._timeline.newest.frame if self._timeline.newest else None

    @property
    def world(self) -> World | None:
        return self._timeline.current.world if self._timeline.current else None

    @property
    def roster(self) -> Roster | None:
        return self._timeline.current.roster if self._timeline.current else None

    @property
    def people(self) -> ShownPeople:
        """Who is on screen, and where. Nobody, until the first frame comes."""
        return ShownPeople.nobody() if self._people is None else self._people

    @property
    def count(self) -> int:
        return 0 if self._people is None else len(self._people)

    @property
    def time(self) -> float:
        """The simulated time on screen."""
        return self._timeline.time

    @property
    def detail(self) -> float:
        """Above 1, fine meshes reach further from the camera; below 1, drawing is cheaper."""
        return self._renderer.detail

    @detail.setter
    def detail(self, detail: float) -> None:
        self._renderer.detail = detail

    @property
    def drawn(self) -> tuple[int, ...]:
        """How many figures the last picture took at each level of detail, finest first, shadows included."""
        return tuple(self._renderer.levels_drawn().tolist())

    @property
    def lifts(self) -> dict[str, tuple[float, float]]:
        """For each lift, the elevation of its car on screen, and how far its doors are open, from 0 to 1."""
        return self._timeline.lifts

    @property
    def ceiling(self) -> float:
        """The height from which `cut_above` leaves everything out. It is infinite if nothing is left out."""
        world = self.world
        return storeys_of(world).ceiling(self._top_floor) if world and self._top_floor else math.inf

    def show(self, time: float) -> bool:
        """With `realtime=False`: show a simulated time, no earlier than the last. False past the end."""
        if self._task or self._destroyed:
            raise JostleError("show() is for a CrowdView made with realtime=False, until it is destroyed.")
        self._move_region()
        reached = self._timeline.pull(time)
        self._refresh(self._timeline.time)
        self._events.announce(self.name)
        return reached

    def set_region(self, region: Region | NodePath | None, reach: float = REACH) -> None:
        """Get and show only the people in (least x, least y, greatest x, greatest y). None shows all.

        Given a node, such as the camera, it is the square within `reach` metres of wherever that goes.
        """
        self._region = WatchedRegion(region, reach)
        self.source.set_region(self._region.bounds(self.root))

    def set_colours(self, ids: ArrayLike, colours: ArrayLike) -> None:
        """Paint these people's clothes, and nobody else's: one RGB in 0..1 for all, or one each."""
        ids, colours = np.atleast_1d(np.asarray(ids, np.int64)), np.asarray(colours, float)
        if colours.shape not in ((3,), (len(ids), 3)):
            raise JostleError(f"colours for {len(ids)} people are one RGB or one each, not {colours.shape}.")
        order = np.argsort(ids, kind="stable")
        self._colours = (ids[order], np.broadcast_to(packed(colours), ids.shape)[order]) if len(ids) else None
        self._load()

    def clear_colours(self) -> None:
        self._colours = None
        self._load()

    def set_hidden(self, ids: ArrayLike) -> None:
        """Draw everybody but these."""
        self._hidden = frozenset(np.atleast_1d(ids).tolist())
        self._load()

    def cut_above(self, floor: str | None) -> None:
        """Leave out the floors above this one, with their people. None shows them all again."""
        if floor is not None and self.world:
            storeys_of(self.world).floor(floor)
        self._top_floor = floor
        self._load()
        self._animate_scenery()

    def person_at(self, point: ArrayLike, camera: NodePath | None = None) -> int | None:
        """Who is seen at a point of the picture, from (-1, -1) at its bottom left to (1, 1)."""
        camera = _base().cam if camera is None else camera
        near, far = Point3(), Point3()
        if not camera.node().get_lens().extrude(Point2(*np.asarray(point)[:2]), near, far):
            return None
        # By way of the people's own node, which stays near the camera when the plan is far from zero.
        local = self._renderer.root
        start = np.add(local.get_relative_point(camera, near), np.array(local.get_pos(), float))
        direction, people, world = local.get_relative_vector(camera, far - near), self.people, self.world
        hidden = self._all_hidden()
        met = [id for id in people.along(start, direction) if id not in hidden]
        if met and world and world.storeys:
            storeys, rows = storeys_of(world), np.searchsorted(people.ids, met)
            unseen = people.cut_away(self.ceiling)[rows]
            if floor := storeys.hit(start, direction, self.ceiling):
                chests = np.column_stack([people.positions[rows], people.elevations[rows] + 1])
                behind = (chests - floor.point) @ np.array(direction) > 0
                unseen |= behind & (np.abs(people.elevations[rows] - floor.point[2]) > 0.5)
            met = people.ids[rows[~unseen]].tolist()
        return met[0] if met else None

    def person_under_mouse(self) -> int | None:
        watcher = _base().mouseWatcherNode
        return self.person_at(watcher.get_mouse()) if watcher and watcher.has_mouse() else None

    def people_near(self, point: ArrayLike | NodePath, radius: float) -> list[int]:
        """Ids within a radius of a point of the floor or of a NodePath, nearest first."""
        return self.people.near(point.get_pos(self.root) if isinstance(point, NodePath) else point, radius)

    def follow(self, id: int) -> NodePath:
        """A node that stays at a person's feet with +y ahead. It is hidden while they are not there."""
        node = self._renderer.root.attach_new_node(f"person-{id}")
        self._followers.append((id, node))
        self._move_followers()
        return node

    def bind_avatar(
        self, node: NodePath, *, visible: bool = False, walls: bool = False, climb: bool = False
    ) -> Avatar:
        """Put a player into the crowd: people avoid the node, and other viewers see a figure there.

        `visible` draws that figure here too. With `walls`, the node is held back where its avatar is stopped.
        With `climb`, in a scene with storeys, the node is kept at the height of what its avatar stands on.
        """
        avatar = Avatar(node, self._renderer.root, self.source, visible=visible, walls=walls, climb=climb)
        self._bindings.append(avatar)
        return avatar

    def bind_obstacle(self, node: NodePath, name: str | None = None, *, outline: Any = None) -> Obstacle:
        """Make people walk round a node: its bounding box, or an `outline` of (x, y) in its own space."""
        obstacle = Obstacle(node, self._renderer.root, self.source, name, outline)
        self._bindings.append(obstacle)
        return obstacle

    def bind_focus(
        self, node: NodePath | None = None, radius: float = 60.0, *, name: str | None = None
    ) -> BoundFocus:
        """Keep a focus on the camera, or on a node. People outside every focus are stepped coarsely."""
        focus = BoundFocus(
            _base().cam if node is None else node, self._renderer.root, self.source, radius, name
        )
        self._bindings.append(focus)
        return focus

    def destroy(self) -> None:
        """Remove every node and task, and close the source unless it came ready opened."""
        if self._destroyed:
            return
        self._destroyed = True
        if self._task:
            self._task.remove()
        wait([goodbye for binding in self._bindings if (goodbye := binding.release())], _GOODBYE)
        self._timeline.close()
        if self.scenery:
            self.scenery.destroy()
        self._renderer.destroy()
        self.root.remove_node()
        self._people = self.scenery = self._task = None
        self._bindings, self._followers, self._loaded = [], [], ()
        self._events.forget()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.destroy()

    def _play(self, task: PythonTask) -> int:
        if self.root.is_empty():  # the game has called `remove_node` on it
            self.destroy()
            return task.done
        now = ClockObject.get_global_clock().get_frame_time()
        self._move_region()
        self._timeline.play(now)
        self._refresh(now)
        self._events.announce(self.name)
        return task.cont

    def _move_region(self) -> None:
        if self._region.node:
            self.source.set_region(self._region.bounds(self.root))

    def _refresh(self, now: float) -> None:
        self._people = self._timeline.people()
        current, newest = self._timeline.current, self._timeline.newest
        if current is None or newest is None:
            return
        if current.origin != self._origin:
            self._origin = current.origin
            self._renderer.root.set_pos(*current.origin, 0)
        self._bindings = [binding for binding in self._bindings if not binding.released]
        for binding in self._bindings:
            binding.update(now, newest.frame, newest.world)
        self._load()
        self._predict(current, now)
        self._renderer.set_clock(self._timeline.share, self._timeline.time)
        self._move_followers()
        if self._wants_scenery and current.world is not self._scenery_world:
            self._build_scenery(current.world)
        self._animate_scenery()
        match_host(self.root, linear_colour=self._linear_colour)

    def _predict(self, current: Keyframe, now: float) -> None:
        avatars = [each for each in self._bindings if isinstance(each, Avatar) and not each.released]
        self._offsets = self._prediction.offsets(current, self.people, avatars, now)
        self._renderer.set_offsets(current, self._offsets)
        if self._offsets:
            self._people = self.people.with_offsets(self._offsets)

    def _load(self) -> None:
        current, change, hidden = self._timeline.current, self._timeline.change, self._all_hidden()
        still, ceiling = self._timeline.still, self.ceiling
        state = (current, change, self._colours, still, hidden, ceiling)
        if current is None or (self._loaded[4:] == state[4:] and all(map(is_, state[:4], self._loaded))):
            return
        recoloured = bool(self._loaded) and self._loaded[0] is current
        self._loaded = state
        ids, tints = current.frame.ids, None
        if self._colours:
            painted, colours = self._colours
            rows = np.minimum(np.searchsorted(painted, ids), len(painted) - 1)
            tints = np.where(painted[rows] == ids, colours[rows], -1)
        rows = np.flatnonzero(np.isin(ids, list(hidden))) if hidden else np.empty(0, np.intp)
        if ceiling < math.inf:
            rows = np.append(rows, np.flatnonzero(self.people.cut_away(ceiling)))
        self._renderer.load(current, change, tints, rows, still)
        if recoloured:  # it may be between two pictures
            self._renderer.set_offsets(current, self._offsets)

    def _all_hidden(self) -> frozenset[int]:
        if not self._bindings:
            return self._hidden
        avatars = [binding for binding in self._bindings if isinstance(binding, Avatar)]
        return self._hidden | {
            avatar.id for avatar in avatars if avatar.id is not None and not avatar.visible
        }

    def _move_followers(self) -> None:
        self._followers = [(id, node) for id, node in self._followers if node and node.has_parent()]
        for id, node in self._followers:
            people = self.people
            if (row := people.row(id)) is None:
                node.hide()
                continue
            x, y = people.positions[row] - self._renderer.root.get_pos().xy
            node.set_pos_hpr((x, y, people.elevations[row]), (np.degrees(people.headings[row]) - 90, 0, 0))
            node.show()

    def _animate_scenery(self) -> None:
        if self.scenery:
            self.scenery.animate(self.time, self.lifts, self.ceiling)

    def _build_scenery(self, world: World) -> None:
        from .scenery import Scenery

        self._scenery_world = world
        if self.scenery:
            self.scenery.update(world)
        else:
            self.scenery = Scenery(self.root, world)


def _base() -> Any:
    base = getattr(builtins, "base", None)
    if base is None:
        raise JostleError("there is no ShowBase yet. Make one before the CrowdView, or give it a parent.")
    return base
