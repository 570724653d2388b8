"""What a bake needs of a rigged model, whichever kind of file it came from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...protocol import JostleError
from ..assets.skinned_mesh import SkinnedMesh, Surface, joined
from .clip_names import find_clip

MOST_BONES = 300  # three rows a bone and gait have to fit into a texture's height
MOST_FRAMES = 240  # taken from one clip
_HEAD = re.compile(r"(?<!fore)head[_.\d]*$", re.IGNORECASE)
_FOOT = re.compile(r"foot|ankle", re.IGNORECASE)
_HAND = re.compile(r"hand|wrist|palm|fist|weapon|grip", re.IGNORECASE)
_FINGER = re.compile(r"thumb|index|middle|ring|pinky|finger", re.IGNORECASE)


class ModelPart(NamedTuple):
    name: str
    mesh: SkinnedMesh
    surface: Surface
    joint: str = ""  # that it is fixed to, if it has no weights of its own

    @property
    def is_held(self) -> bool:
        return bool(_HAND.search(self.joint)) and not _FINGER.search(self.joint)


class RiggedModel(ABC):
    """`mesh` has the parts that `choose` chose: the body's `body_size` vertices, and then what it holds."""

    def __init__(self, name: str, parts: list[ModelPart], bone_paths: list[tuple[str, ...]]) -> None:
        """`bone_paths` has each bone's name, its parent's, and so on."""
        if not parts:
            raise JostleError(f"{name} has a skeleton but no mesh. Export the mesh along with it.")
        self.name, self.parts, self._bone_paths = name, parts, bone_paths
        self.holdable: dict[str, str] = {part.name: part.joint for part in parts if part.is_held}
        self.choose(None, ())

    @property
    @abstractmethod
    def clip_names(self) -> list[str]: ...

    @property
    def omissions(self) -> list[str]:
        """What the file has, and is not drawn."""
        return []

    @abstractmethod
    def _all_bones(self, clip: str) -> tuple[NDArray, float]: ...

    def choose(self, holding: Sequence[str] | None, without: Sequence[str]) -> None:
        """With `holding` None, a hand keeps its one thing, and one that has alternatives is left empty."""
        hands = list(self.holdable.values())
        if holding is None:
            holding = [thing for thing, hand in self.holdable.items() if hands.count(hand) == 1]
        wanted = self._named(holding, list(self.holdable), "thing to hold")
        unwanted = self._named(without, list(dict.fromkeys(part.name for part in self.parts)), "part")
        body = [part for part in self.parts if not part.is_held and part.name not in unwanted]
        held = [part for part in self.parts if part.is_held and part.name in wanted - unwanted]
        if not body:
            raise JostleError(f"nothing is left of the body of {self.name}. Leave out fewer of its parts.")
        self.chosen = body + held
        self.body_size = sum(len(part.mesh.vertex) for part in body)
        self.surfaces = list(dict.fromkeys(part.surface for part in self.chosen))
        mesh = joined(
            [
                part.mesh._replace(
                    surfaces=np.full(len(part.mesh.triangles), self.surfaces.index(part.surface))
                )
                for part in self.chosen
            ]
        )
        self._used, bones = np.unique(mesh.bones, return_inverse=True)
        if len(self._used) > MOST_BONES:
            raise JostleError(
                f"{self.name} has {len(self._used)} bones that move it, past the limit of {MOST_BONES}."
            )
        self.mesh = mesh._replace(bones=bones.reshape(-1, 4))

    def clip_named(self, wanted: str, role: str) -> str:
        if (name := find_clip(self.clip_names, wanted)) is not None:
            return name
        names = ", ".join(map(repr, sorted(self.clip_names)))
        has = f"It has {names}" if names else "It has no clips at all"
        raise JostleError(
            f"{self.name} has no clip {wanted!r}. {has}. Name the right one with {role}=…, "
            "or give a file that has it with clips=…."
        )

    def clip(self, name: str) -> tuple[NDArray, float]:
        """Matrices as (frame, bone, 3, 4), and the clip's length in seconds."""
        matrices, seconds = self._all_bones(name)
        return matrices[:, self._used].astype(np.float32), seconds

    def head_bones(self) -> NDArray[np.bool_]:
        """Which bones turn with the head: the joint called so, and those below it."""
        return self._below(_HEAD)

    def foot_bones(self) -> NDArray[np.bool_]:
        return self._below(_FOOT)

    def fingerprint(self, clips: list[str]) -> Iterator[bytes]:
        """All of the model that a bake depends on."""
        yield from (np.ascontiguousarray(values).tobytes() for values in self.mesh)
        yield self.head_bones().tobytes() + self.foot_bones().tobytes() + b"%d" % self.body_size
        for matrices, seconds in map(self.clip, clips):
            yield matrices.tobytes() + repr(seconds).encode()

    def _below(self, joint: re.Pattern[str]) -> NDArray[np.bool_]:
        return np.array([any(map(joint.search, self._bone_paths[bone])) for bone in self._used])

    def _named(self, wanted: Sequence[str], names: list[str], what: str) -> set[str]:
        found = set()
        for name in wanted:
            alike = [name] if name in names else [each for each in names if each.lower() == str(name).lower()]
            if not alike:
                has = ", ".join(map(repr, names)) or "none"
                raise JostleError(f"{self.name} has no {what} called {name!r}. It has {has}.")
            found.update(alike)
        return found
