"""Where jostle keeps its caches, and how it writes a file without leaving half of one."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from .errors import JostleError

SHIPPED = Path(__file__).parents[1] / "shipped"  # exists only in a packaged game

_collections: list[Path] = []
_inputs: set[Path] | None = None  # the files read so far, inside `sparing_inputs`


def cache_folder(name: str) -> Path:
    """A writable folder for one kind of cached result, under `JOSTLE_CACHE` or the user's cache."""
    folder = cache_root() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(_cache_of_this_process().name) / name
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def cache_root() -> Path:
    return Path(os.environ.get("JOSTLE_CACHE") or platformdirs.user_cache_dir("jostle", appauthor=False))


def read_cached(kind: str, entry: str) -> bytes | None:
    """What a packaged game has brought, or `write_cached` has kept, or None. The cache may be read-only."""
    data = (
        read_sealed(SHIPPED / kind / entry)
        or read_sealed(cache_root() / kind / entry)
        or read_sealed(cache_folder(kind) / entry)
    )
    if data:
        _collect(kind, entry, data)
    return data


def write_cached(kind: str, entry: str, data: bytes) -> None:
    write_sealed(cache_folder(kind) / entry, data)
    _collect(kind, entry, data)


@contextmanager
def collecting_cached(folder: Path) -> Iterator[None]:
    """Copy every entry of the cache that is read or written meanwhile into a folder, for a game to bring."""
    _collections.append(folder)
    try:
        yield
    finally:
        _collections.remove(folder)


def _collect(kind: str, entry: str, data: bytes) -> None:
    for folder in _collections:
        path = folder / kind / entry
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path, overwrite=True) as draft:
            draft.write_bytes(_seal(path, data) + b"\n" + data)


@cache
def _cache_of_this_process() -> tempfile.TemporaryDirectory[str]:
    # Private, because cached kernels are code: a shared temporary folder could be tampered with.
    return tempfile.TemporaryDirectory(prefix="jostle-cache-", ignore_cleanup_errors=True)


def read_sealed(path: Path) -> bytes | None:
    """What `write_sealed` put in a cache. None if the file is missing, cut short or otherwise damaged."""
    try:
        seal, _, data = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return data if seal == _seal(path, data) else None


def write_sealed(path: Path, data: bytes) -> None:
    """Processes may race to write the same entry, and a cache that can't be written only costs time."""
    with suppress(JostleError), whole_file(path, overwrite=True) as draft:
        draft.write_bytes(_seal(path, data) + b"\n" + data)


def _seal(path: Path, data: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + data).hexdigest().encode()


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """For one command: no file that it reads may be replaced, under any name, even with `overwrite`."""
    global _inputs
    before, _inputs = _inputs, set()
    try:
        yield
    finally:
        _inputs = before


def note_input(path: Path) -> Path:
    """Every reader of a user's file passes it through here."""
    if _inputs is not None:
        _inputs.add(path.absolute())
    return path


def _is_input(path: Path) -> bool:
    return path.exists() and any(read.exists() and read.samefile(path) for read in tuple(_inputs or ()))


def check_writable(path: str | Path, *, overwrite: bool) -> Path:
    """Refuse early a path that `whole_file` would refuse after the work is done."""
    path = Path(path)
    if path.is_dir():
        raise JostleError(f"{path} is a folder. Give the name of a file.")
    if _is_input(path):
        raise JostleError(f"{path} is an input of this command. Give the output another name.")
    if path.exists() and not overwrite:
        raise JostleError(f"{path} exists. Choose another name, or pass --overwrite to replace it.")
    if not path.parent.is_dir():
        raise JostleError(f"cannot write {path}: there is no folder {path.parent}.")
    return path


@contextmanager
def whole_file(path: str | Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a draft's path, with the same suffix. The draft takes the name `path` only on success."""
    path = check_writable(path, overwrite=overwrite)
    draft = path.with_name(f".{path.stem[:80]}.{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise JostleError(f"cannot write {path}: {error.strerror or error}.") from error
    finally:
        draft.unlink(missing_ok=True)
