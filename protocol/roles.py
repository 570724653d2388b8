"""What a key may do."""

from enum import StrEnum


class Role(StrEnum):
    """From the least allowed to the most."""

    VIEWER = "viewer"  # watches and asks
    PLAYER = "player"  # also adds, moves and removes avatars of its own
    CONTROLLER = "controller"  # gives any command

    def lesser(self, other: "Role") -> "Role":
        return min(self, other, key=list(Role).index)

    def includes(self, other: "Role") -> bool:
        return self.lesser(other) is other
