"""Decides what each client may do to the crowd, and knows whose avatars are whose."""

import contextlib
from typing import Any

from ...protocol.commands import AddAvatar, Command, Remove, Rewind, Spawn
from ...protocol.errors import CommandError
from ...protocol.frame import State
from ...protocol.playback.driver import Driver
from ...protocol.roles import Role
from .peers import PeerName

MAX_PEOPLE = 1_000_000
AVATARS_A_KEY = 256  # for a player's key
BY_THE_SERVER = "the server"  # who removes the avatars of a client that has gone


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
        self._ever_owned: set[int] = set()  # since the last reset: a rewind may bring them back
        self._run = driver.run_number

    def perform(
        self, command: Command, peer: PeerName, role: Role, *, keep: bool, by: str | None = None
    ) -> Any:
        command.check_run(self._driver.run_number)
        if role is Role.PLAYER:
            self._check_player(command, peer)
        self._check_room(command)
        result = self._driver.perform(command, by)
        if isinstance(command, AddAvatar) and keep:
            self._ever_owned.discard(result)
        elif isinstance(command, AddAvatar):
            self._owners[result] = peer
            self._ever_owned.add(result)
        elif isinstance(command, Remove) and isinstance(command.ids, tuple):
            for id in command.ids:
                self._owners.pop(id, None)
        elif isinstance(command, Rewind):
            self._after_rewind()
        self.note_run(self._driver.run_number)
        return result

    def _after_rewind(self) -> None:
        """Clients take a new run to have ended their avatars, so those that came back would be nobody's."""
        frame = self._driver.steppable.frame()
        self._run, self._owners = frame.run, {}
        avatars = frame.ids[frame.states & State.AVATAR.value > 0].tolist()
        if left := self._ever_owned.intersection(avatars):
            self._driver.perform(Remove(left), BY_THE_SERVER)

    def note_run(self, run: int) -> None:
        """A new run gives the same ids to other people."""
        if run != self._run:
            self._run, self._owners, self._ever_owned = run, {}, set()

    def release(self, peer: PeerName) -> None:
        for id in [id for id, owner in self._owners.items() if owner == peer]:
            del self._owners[id]
            with contextlib.suppress(CommandError):  # an event of the scene has removed it
                self._driver.perform(Remove((id,)), BY_THE_SERVER)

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
        """A `Simulation` also holds the limit itself, for those who come at a rate or by an event."""
        if isinstance(command, Spawn):
            count, *rows = (command.group.get(key) for key in ("count", "positions", "traits"))
            listed = max(len(each) if isinstance(each, list) else 1 for each in rows)
            more = count if isinstance(count, int | float) else listed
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
