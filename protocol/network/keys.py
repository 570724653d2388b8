"""Key files."""

import logging
import os
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import JostleError
from ..files import note_input
from ..roles import Role
from ..text import decode_text

log = logging.getLogger("jostle")

KEY_FORMAT = 1
KEY_VARIABLE = "JOSTLE_KEY"
MAX_KEY_FILE = 2**14  # bytes


@dataclass(frozen=True)
class Key:
    """A server's file has no role. A client's has everything. An allow-list's entry has no secret."""

    public: str  # Z85, like the other two
    secret: str | None = field(default=None, repr=False)
    server: str | None = None
    role: Role | None = None

    def write(self, path: Path) -> None:
        """Create the file, which is never readable by others, not even for a moment, if it holds a secret."""
        # Z85 has neither quotes nor backslashes.
        lines = [
            f"format = {KEY_FORMAT}",
            *(f'{name} = "{value}"' for name, value in vars(self).items() if value),
        ]
        if self.secret:
            lines.insert(0, "# A secret jostle key. Whoever can read this file can use it.")
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if self.secret else 0o644)
        try:
            with open(descriptor, "w", encoding="utf-8") as file:
                file.write("\n".join(lines) + "\n")
        except OSError:
            path.unlink()
            raise


def read_key(path: str | os.PathLike[str]) -> Key:
    path = note_input(Path(path).expanduser())
    try:
        if not path.is_file() or path.stat().st_size > MAX_KEY_FILE:
            raise JostleError(f"there is no key file {path}. `jostle keys` makes them.")
        text = decode_text(path.read_bytes(), path).replace("\u00a0", " ")
        data = {name.casefold(): value for name, value in tomllib.loads(text).items()}
        if isinstance(data["format"], int) and data["format"] > KEY_FORMAT:
            raise JostleError(
                f"{path} has key format {data['format']}, which is newer than this jostle. Upgrade it."
            )
        secret, server = (_z85(data, name) if name in data else None for name in ("secret", "server"))
        key = Key(_z85(data, "public"), secret, server, _role(data["role"]) if "role" in data else None)
    except OSError as error:
        raise JostleError(f"cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise JostleError(
            f"{path} is not a jostle key file, or is damaged: {cause}. `jostle keys` makes them."
        ) from None
    if key.secret and os.name == "posix" and path.stat().st_mode & 0o077:
        log.warning("others can read the secret key in %s. Run: chmod 600 %s", path, path)
    return key


def client_key(path: str | os.PathLike[str] | None) -> Key | None:
    """The key in this file, else in the file that JOSTLE_KEY names, else none."""
    path = path or os.environ.get(KEY_VARIABLE)
    if not path:
        return None
    key = read_key(path)
    if not key.secret or not key.server:
        raise JostleError(f"{path} is not a client's key. Use a NAME.key that `jostle keys add` made.")
    return key


def _role(value: object) -> Role:
    if (name := str(value).strip().casefold()) not in list(Role):
        raise ValueError(f"its role must be one of {', '.join(Role)}")
    return Role(name)


def _z85(data: dict[str, object], name: str) -> str:
    from zmq.utils import z85

    value = str(data[name]).strip()
    with suppress(Exception):
        if len(z85.decode(value.encode("ascii"))) == 32:
            return value
    raise ValueError(f"its '{name}' is not a key of 40 characters")  # never the value, which may be secret
