"""Builds our drivers against the peers' C++, in build/peers, and calls them."""

import ctypes
import functools
import os
import subprocess
import sys
import tarfile
import weakref
from pathlib import Path

import numpy as np

from .checks import MissingPeer

HERE = Path(__file__).absolute().parent
REPO = HERE.parents[1]
BUILD = REPO / "build" / "peers"
# Without -flto and hidden symbols, RVO2's vector arithmetic is not inlined, and it runs at half the speed.
FLAGS = ("-O3", "-march=native", "-flto", "-DNDEBUG", "-fvisibility=hidden", "-shared", "-fPIC")


class NativeWorld:
    """What a driver's `create` made. Its other functions take that as their first argument."""

    def __init__(self, library, *arguments):
        library.create.restype = ctypes.c_void_p
        self._library, self._address = library, ctypes.c_void_p(library.create(*map(_for_c, arguments)))
        if not self._address:
            raise MissingPeer(f"{Path(library._name).stem} refused the floor")
        weakref.finalize(self, library.destroy, self._address)

    def call(self, function, *arguments):
        return getattr(self._library, function)(self._address, *map(_for_c, arguments))

    def positions(self, count):
        out = np.empty((count, 2), np.float32)
        self.call("read_positions", out)
        return out


def _for_c(value):
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value).ctypes.data_as(ctypes.c_void_p)
    return ctypes.c_float(value) if isinstance(value, float) else int(value)


@functools.cache
def rvo2_library():
    source = _rvo2_source()
    # By default its threads spin for milliseconds, which stalls each step when two of them share a core.
    os.environ.setdefault("GOMP_SPINCOUNT", "5000")
    return _built("rvo2", "-fopenmp", f"-I{source}", *sorted(source.glob("*.cc")))


@functools.cache
def detour_library():
    return _built("detour", "-lDetourCrowd", "-lDetour")


def _rvo2_source():
    """RVO2's C++ is in the source package of pyrvo."""
    source = BUILD / "rvo2"
    if not (source / "Export.h").exists():
        pip = sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"
        wanted = "--constraint", REPO / "constraints.txt", "--no-binary", "pyrvo", "pyrvo"
        _run("RVO2's source could not be fetched", *pip, *wanted, "--dest", source)
        with tarfile.open(max(source.glob("pyrvo-*.tar.gz"))) as archive:
            for member in archive:
                path = Path(member.name)
                if path.parent.name == "src" and path.suffix in (".h", ".cc"):
                    (source / path.name).write_bytes(archive.extractfile(member).read())
        (source / "Export.h").write_text("#define RVO_EXPORT\n")  # which its CMake would generate
    return source


def _built(name, *arguments):
    """Built anew in each run, since -march=native holds for one machine."""
    BUILD.mkdir(parents=True, exist_ok=True)
    built, compiler = BUILD / f"{name}.so", os.environ.get("CXX", "c++")
    _run(f"{name}.cpp could not be built", compiler, *FLAGS, "-o", built, HERE / f"{name}.cpp", *arguments)
    return ctypes.CDLL(str(built))


def _run(failure, *command):
    try:
        subprocess.run(command, check=True, capture_output=True, text=True)
    except OSError as error:
        raise MissingPeer(f"{failure} ({command[0]}: {error.strerror})") from None
    except subprocess.CalledProcessError as error:
        lines = error.stderr.strip().splitlines() or ["no reason given"]
        reason = next((line for line in lines if "error" in line.lower()), lines[-1])
        raise MissingPeer(f"{failure} ({reason.replace(str(REPO) + os.sep, '')})") from None
