"""Fixtures for users' own tests. pytest loads this for every project, so it imports nothing heavy."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ..protocol.network.faulty import FaultyNetwork
    from .server_handle import ServerHandle


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("jostle").addoption(
        "--jostle-refresh",
        action="store_true",
        help="Write golden recordings anew instead of comparing with them.",
    )


@pytest.fixture
def jostle_server(request: pytest.FixtureRequest) -> Iterator[Callable[..., "ServerHandle"]]:
    """`jostle_server(scene, seed=1, pace=10, paused=True, set={...})` returns a new server's address.

    Keywords are the options of `jostle serve`. The port is a free one, and the server ends with the test.
    The address also has `stop()`, `kill()`, `restart()` and `log`. A server that fails or hangs is an error.
    """
    yield from _starter("serve", request)


@pytest.fixture
def jostle_replay(request: pytest.FixtureRequest) -> Iterator[Callable[..., "ServerHandle"]]:
    """`jostle_replay(recording, pace=10, loop=True)` serves a recording and returns its address.

    Keywords are the options of `jostle replay`.
    """
    yield from _starter("replay", request)


@pytest.fixture
def jostle_network() -> Iterator[Callable[..., "FaultyNetwork"]]:
    """`jostle_network(server, seed=1, drop=0.1, delay=(0, 0.2), disconnect=0.01)` adds faults to a server.

    Connect to the `address` of what it returns. The keywords are those of `jostle.protocol.FaultyNetwork`.
    """
    from ..protocol.network.faulty import FaultyNetwork

    with ExitStack() as networks:
        yield lambda server, **faults: networks.enter_context(FaultyNetwork(server, **faults))


@pytest.fixture
def jostle_golden(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Callable[..., None]:
    """`jostle_golden(run, "golden.mcap", tolerance=0.0)` fails, saying where, unless the two match.

    `run` is a scene's name or path, a `Scene`, a `Simulation` or a recording's path. One that is not yet
    recorded is stepped to its end, or for `duration=` seconds, with `before_step=` called with the
    simulation before each step. `pytest --jostle-refresh` writes the golden file instead.
    """

    def check(run: Any, golden: str | os.PathLike[str], *, tolerance: float = 0.0, **stepping: Any) -> None:
        __tracebackhide__ = True
        from .golden import mismatch, recorded

        folder = tmp_path_factory.mktemp("jostle")
        new = recorded(_beside_test(run, request), folder / "this-run.mcap", **stepping)
        how = {"refresh": request.config.getoption("--jostle-refresh"), "report": folder / "difference.json"}
        if message := mismatch(new, request.path.parent / golden, tolerance=tolerance, **how):
            raise AssertionError(message)

    return check


@pytest.fixture
def jostle_expect(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Callable[..., Any]:
    """`jostle_expect(run, arrived_within=60, seeds=5)` fails unless the run shows that, with every seed.

    The keywords, and any tables after `run`, are those of a scene's [[expect]], whose own are checked too.
    `run`, `duration=` and `before_step=` are as for `jostle_golden`. It returns each seed's results.
    """

    def check(run: Any, *tables: Mapping[str, Any], **keys: Any) -> Any:
        __tracebackhide__ = True
        from .expecting import check_over_seeds

        how = {name: keys.pop(name) for name in ("seeds", "duration", "before_step") if name in keys}
        folder = tmp_path_factory.mktemp("jostle")
        return check_over_seeds(_beside_test(run, request), [*tables, *[keys] * bool(keys)], folder, **how)

    return check


def _starter(verb: str, request: pytest.FixtureRequest) -> Iterator[Callable[..., "ServerHandle"]]:
    from .server_handle import ServerHandle

    def end(server: ServerHandle) -> None:
        server.stop()
        sys.stderr.write(server.log)  # which pytest shows if the test has failed

    with ExitStack() as servers:

        def start(source: str | os.PathLike[str], *words: object, **options: Any) -> ServerHandle:
            log = request.getfixturevalue("tmp_path_factory").mktemp("jostle") / "server.log"
            server = ServerHandle.start([verb, _beside_test(source, request), *words], options, log)
            servers.callback(end, server)
            return server

        yield start


def _beside_test(source: Any, request: pytest.FixtureRequest) -> Any:
    """A relative path is looked for beside the test first, so that it does not matter where pytest runs."""
    if isinstance(source, str | os.PathLike) and (request.path.parent / source).is_file():
        return request.path.parent / source
    return source
