"""Decides what each client may do to the crowd, and knows whose avatars are whose."""

import contextlib
from typing import Any

from ...protocol.commands import AddAvatar, Command, Remove, Spawn
from ...protocol.errors import CommandError
from ...protocol.playback.driver import Driver
from ...protocol.roles import Role
from .peers import PeerName

MAX_PEOPLE = 1_000_000
AVATARS_A_KEY = 256  # for a player's key


class Forbidden(CommandError):
    """The key does not allow the command."""


def check_role(role: Role, command: Command, *, keep: bool) -> None:
    """The part of the check that does not depend on the crowd."""
    if role is Role.CONTROLLER:
        return
    if role is Role.VIEWER and not role.includes(command.role):
        needed = "a player's or a controller's" if command.role is Role.PLAYER else "a controller's"
        raise Forbidden(f"{command.name}: a viewer may only watch. Use {needed} key.")
    if not role.includes(command.role):
        raise Forbidden(
            f"{command.name}: a player may only add, move and remove its own avatars. Use a controller's key."
        )
    if keep:
        raise Forbidden(
            "add_avatar: a player's avatar goes when its client does. Only a controller may keep one."
        )


class Permissions:
    """Runs on the stepping thread, so that no reset comes between a check and its command."""

    def __init__(self, driver: Driver, max_people: int) -> None:
        self._driver, self._max_people = driver, max_people
        self._owners: dict[int, PeerName] = {}
        self._run = 0

    def perform(self, command: Command, peer: PeerName, role: Role, *, keep: bool) -> Any:
        command.check_run(self._driver.run_number)
        if role is Role.PLAYER:
            self._check_player(command, peer)
        self._check_room(command)
        result = self._driver.perform(command)
        if isinstance(command, AddAvatar) and not keep:
            self._owners[result] = peer
        elif isinstance(command, Remove) and self._owners:
            for id in command.ids:
                self._owners.pop(id, None)
        self.note_run(self._driver.run_number)
        return result

    def note_run(self, run: int) -> None:
        """A new run gives the same ids to other people."""
        if run != self._run:
            self._run, self._owners = run, {}

    def release(self, peer: PeerName) -> None:
        for id in [id for id, owner in self._owners.items() if owner == peer]:
            del self._owners[id]
            with contextlib.suppress(CommandError):  # an event of the scene has removed it
                self._driver.perform(Remove((id,)))

    def _check_player(self, command: Command, peer: PeerName) -> None:
        if isinstance(command, AddAvatar):
            held = sum(owner.user == peer.user for owner in self._owners.values())
            if held >= AVATARS_A_KEY:
                raise Forbidden(
                    f"add_avatar: this key has {AVATARS_A_KEY} avatars, the limit. Remove one first."
                )
        for argument in command.declared:
            if argument.owned:
                self._check_owned(command, getattr(command, argument.attribute), peer)

    def _check_owned(self, command: Command, ids: Any, peer: PeerName) -> None:
        if not isinstance(ids, int | tuple):
            raise Forbidden(f"{command.name}: a player must name its own avatars by their ids.")
        for id in ids if isinstance(ids, tuple) else (ids,):
            owner = self._owners.get(id)
            if owner is None or (owner.user, owner.via) != (peer.user, peer.via):
                raise Forbidden(f"{command.name}: {id} is not an avatar of this player's key.")

    def _check_room(self, command: Command) -> None:
        if isinstance(command, Spawn):
            count, positions = command.group.get("count"), command.group.get("positions")
            more = (
                len(positions)
                if isinstance(positions, list)
                else count
                if isinstance(count, int | float)
                else 1
            )
        elif isinstance(command, AddAvatar):
            more = 1
        else:
            return
        people = len(self._driver.steppable.roster())
        if people + more > self._max_people:
            raise CommandError(
                f"{command.name}: {people:,} people and {more:,} more would pass this server's limit of "
                f"{self._max_people:,} (--max-people)."
            )
