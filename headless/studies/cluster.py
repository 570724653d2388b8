"""Everything that touches `dask.distributed`."""

import importlib.metadata
import itertools
import logging
import signal
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ...protocol.errors import JostleError, import_extra
from .attempts import Failure, Job, attempt

distributed = import_extra("distributed", "cluster", "Running on several workers")
log = logging.getLogger("jostle")

CONNECT_TIMEOUT = 10  # s
LOOK_INTERVAL = 2  # s between looks at the cluster's health while no result comes
JOBS_A_THREAD = 4  # sent ahead, so that no worker idles and the scheduler holds few scenes


@contextmanager
def started_locally(workers: int) -> Iterator[Any]:
    """A client of new worker processes, which listen on loopback only and end with the block."""
    with _quiet_dask(), ExitStack() as stack:
        with _deaf_to_interrupts():
            cluster = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
            client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        client.run(_prepare_local_worker)
        yield client


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches the workers too, and each would print a traceback. New processes inherit this."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _prepare_local_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # for Windows, where it is not inherited
    log.addHandler(logging.StreamHandler())  # so that a first start says that it is compiling
    log.setLevel(logging.INFO)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of somebody's running cluster, which is left running."""
    with _quiet_dask():
        try:
            # A client that is given a malformed address hangs as it is collected.
            distributed.comm.resolve_address(address)
            client = distributed.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise JostleError(
                f"--scheduler: no Dask scheduler answers at '{address}' ({error}). "
                "Give the address that `dask scheduler` prints, such as tcp://10.0.0.1:8786."
            ) from error
        with client:
            _check_versions(client)
            yield client


def gather(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    """Keep the workers fed and yield results as they come. Dask runs a lost worker's jobs again."""
    batch = uuid.uuid4().hex[:8]
    waiting = enumerate(jobs)
    running: dict[Any, int] = {}
    threads = None
    try:
        while True:
            threads = _count_threads(client, threads)
            room = JOBS_A_THREAD * max(threads, 1) - len(running)
            for index, job in itertools.islice(waiting, max(room, 0)):
                running[client.submit(attempt, job, key=f"jostle-{batch}-{index}")] = index
            if not running:
                return
            with client.as_current(), suppress(TimeoutError):
                distributed.wait(list(running), LOOK_INTERVAL, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _result(future)
    except (OSError, CancelledError) as error:
        raise _lost() from error


def _count_threads(client: Any, before: int | None) -> int:
    if client.status != "running":
        raise _lost()
    threads = sum(client.nthreads().values())
    if threads == 0 and before != 0:
        log.warning("the cluster has no workers. Waiting for one to join; Ctrl-C stops.")
    return threads


def _result(future: Any) -> Any:
    try:
        return future.result()
    except distributed.KilledWorker:
        return Failure("every worker that tried this run died. It may need more memory than they have.")
    except (OSError, CancelledError):
        raise
    except Exception as error:  # `attempt` catches the job's own, so the job did not even unpack
        return Failure(f"a worker could not start this run: {type(error).__name__}: {error}")


def _lost() -> JostleError:
    return JostleError("lost the Dask scheduler. Start it again and repeat the command.")


def _check_versions(client: Any) -> None:
    """Another jostle would give other figures, or fail to unpack the jobs."""
    version = importlib.metadata.version
    found = client.run(version, "jostle", on_error="return")
    try:
        found["the scheduler"] = client.run_on_scheduler(version, "jostle")
    except importlib.metadata.PackageNotFoundError:
        found["the scheduler"] = None
    ours = version("jostle")
    for where, theirs in found.items():
        if theirs != ours:
            has = f"jostle {theirs}" if isinstance(theirs, str) else "no jostle"
            raise JostleError(f"{where} has {has}. Install jostle {ours} on the scheduler and every worker.")


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks of troubles that it mends by itself, or that we report in a line."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
