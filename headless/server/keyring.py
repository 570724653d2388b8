"""A server's folder of keys.

server.key        the server's own
allowed/NAME.pub  one for each client that may connect, with its role
NAME.key          that client's secret, to be handed over; the server never reads it
"""

import logging
import re
from pathlib import Path

import zmq

from ...protocol.descriptors import OUT_OF_DESCRIPTORS
from ...protocol.errors import JostleError
from ...protocol.network.keys import Key, read_key
from ...protocol.roles import Role

log = logging.getLogger("jostle")

_NAME = re.compile(r"\w[\w.@-]{0,63}")


class Keyring:
    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser()
        self._allowed = self.folder / "allowed"
        own = self.folder / "server.key"
        if not own.is_file():
            raise JostleError(f"{folder} holds no server.key. Make one with: jostle keys new {folder}")
        self.server = read_key(own)
        if not self.server.secret:
            raise JostleError(f"{own} has no secret in it. Make new keys with `jostle keys new`.")
        self._read: dict[tuple[Path, int], Key | None] = {}  # by path and time of change

    @classmethod
    def create(cls, folder: str | Path) -> "Keyring":
        folder = Path(folder).expanduser()
        if (folder / "server.key").exists():
            raise JostleError(
                f"{folder} has keys already. Add to them with `jostle keys add`, or name a new folder."
            )
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        Key(*_new_pair()).write(folder / "server.key")
        return cls(folder)

    def add(self, name: str, role: Role) -> Path:
        """Make a client's key and allow it. Returns the file to hand over."""
        entry, private = self._entry(name), self.folder / f"{name}.key"
        if entry.exists() or private.exists():
            taken = entry if entry.exists() else private
            raise JostleError(
                f"{taken} exists. Choose another name, or revoke that key and delete {private}."
            )
        public, secret = _new_pair()
        self._allowed.mkdir(mode=0o700, exist_ok=True)
        Key(public, secret, self.server.public).write(private)
        Key(public, role=role).write(entry)
        return private

    def revoke(self, name: str) -> None:
        if not self._entry(name).exists():
            raise JostleError(
                f"no key in {self.folder} is called {name!r}. Known: {', '.join(self.allowed()) or 'none'}."
            )
        self._entry(name).unlink()

    def allowed(self) -> dict[str, Key]:
        """The allow-list as it is now, by name. An entry that cannot be read allows nobody.

        Raises `OSError` if this process is out of file descriptors, which says nothing about any key.
        """
        read = {}
        for path in self._entries():
            try:
                version = path, path.stat().st_mtime_ns
            except OSError:
                continue
            read[version] = self._read[version] if version in self._read else _read_entry(path)
        self._read = read
        return {path.stem: key for (path, _), key in read.items() if key}

    def _entries(self) -> list[Path]:
        # Not by `glob`, which since Python 3.13 takes a folder that it cannot open for an empty one.
        try:
            return sorted(path for path in self._allowed.iterdir() if path.suffix == ".pub")
        except (FileNotFoundError, NotADirectoryError, PermissionError):
            return []

    def _entry(self, name: str) -> Path:
        if not _NAME.fullmatch(name):
            raise JostleError(f"{name!r} cannot name a key. Use up to 64 letters, digits and . _ @ -")
        return self._allowed / f"{name}.pub"


def _new_pair() -> tuple[str, str]:
    public, secret = zmq.curve_keypair()
    return public.decode(), secret.decode()


def _read_entry(path: Path) -> Key | None:
    try:
        key = read_key(path)
        if key.role is None:
            raise JostleError(f"{path} has no role.")
    except JostleError as error:
        if isinstance(cause := error.__context__, OSError) and cause.errno in OUT_OF_DESCRIPTORS:
            raise cause from None
        log.warning("%s It is left off the allow-list.", error)
        return None
    return key
