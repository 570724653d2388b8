"""Commands for avatars: bodies that a game or a robot steers."""

from .. import arguments as check
from ..roles import Role
from .declaration import Command, CommandTarget, Converted, argument, command, method_for


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {value!r:.40}")
    return value


@command("add_avatar", "5,5", "5,5 radius=0.3 noticed=false", role=Role.PLAYER)
class AddAvatar(Command[int]):
    """Add a body that only `move_avatar` steers, and that people avoid if it is `noticed`. Returns its id."""

    position: Converted[tuple[float, ...]] = argument(check.point)
    floor: str | None = argument(check.floor, default=None, kw_only=True)
    radius: float = argument(check.number(0.05, 2), default=0.18, kw_only=True)
    noticed: bool = argument(_flag, default=True, kw_only=True)


@command("move_avatar", "200 1.2,0", role=Role.PLAYER)
class MoveAvatar(Command[None]):
    """Set an avatar's velocity, [x, y] in m/s, until the next such command."""

    id: int = argument(check.person, owned=True)
    velocity: Converted[tuple[float, float]] = argument(check.velocity)


class AvatarCommands(CommandTarget):
    add_avatar = method_for(AddAvatar)
    move_avatar = method_for(MoveAvatar)
