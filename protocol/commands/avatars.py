"""Commands for avatars: bodies that a game or a robot steers."""

from .. import arguments as check
from ..roles import Role
from .declaration import Command, CommandTarget, Converted, argument, command, method_for


@command("add_avatar", "5,5", role=Role.PLAYER)
class AddAvatar(Command[int]):
    """Add a body that the crowd avoids and only `move_avatar` steers. Returns its id."""

    position: Converted[tuple[float, ...]] = argument(check.point)
    floor: str | None = argument(check.floor, default=None, kw_only=True)


@command("move_avatar", "200 1.2,0", role=Role.PLAYER)
class MoveAvatar(Command[None]):
    """Set an avatar's velocity, [x, y] in m/s, until the next such command."""

    id: int = argument(check.person, owned=True)
    velocity: Converted[tuple[float, float]] = argument(check.velocity)


class AvatarCommands(CommandTarget):
    add_avatar = method_for(AddAvatar)
    move_avatar = method_for(MoveAvatar)
