"""Real schedulers and workers, as processes of their own on loopback."""

import csv
import json
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from functools import partial

import psutil
import pytest
from support.network import eventually

from jostle.headless.studies.attempts import Failure
from jostle.headless.studies.jobs import WorkerOptions, run_jobs
from jostle.headless.studies.sweep.grid import plan_runs
from jostle.headless.studies.sweep.runner import carry_out
from jostle.headless.studies.sweep.table import RunTable
from jostle.protocol.errors import JostleError, MissingExtraError

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(role, *arguments, folder):
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def scheduler(tmp_path):
    def address():
        try:
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    with dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json", folder=tmp_path) as process:
        yield process, eventually(address, 240)


@pytest.mark.slow
def test_a_killed_worker_changes_nothing_and_a_killed_scheduler_is_reported(scheduler, tmp_path):
    from distributed import Client

    (scheduler_process, address), plan = scheduler, tmp_path / "floor.wkt"
    plan.write_text("POLYGON ((0 0, 12 0, 12 12, 10 12, 10 2, 0 2, 0 0))")
    runs = plan_runs("rimea-6", {"groups.0.count": [5, 10, 15]}, 8, {"floor.walkable": str(plan)})
    plan.unlink()  # Workers must not need our disk.
    with ExitStack() as stack:
        options = (address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        workers = [stack.enter_context(dask("worker", *options, "--name", n, folder=tmp_path)) for n in "ab"]
        client = stack.enter_context(Client(address, set_as_default=False, timeout=120))
        client.wait_for_workers(2, timeout=240)
        killed_at = []

        def kill_a_busy_worker(done, total):
            if done >= 4 and not killed_at:
                names = {where: about["name"] for where, about in client.scheduler_info()["workers"].items()}
                if busy := [names[where] for where, tasks in client.processing().items() if tasks]:
                    workers["ab".index(busy[0])].kill()
                    killed_at.append(done)

        carry_out(
            RunTable(tmp_path / "cluster.csv", runs),
            WorkerOptions(scheduler=address),
            on_progress=kill_a_busy_worker,
        )
        assert killed_at and len(client.nthreads()) == 1
        client.close()

        with closing(
            run_jobs([partial(time.sleep, 0.2)] * 100, WorkerOptions(scheduler=address))
        ) as finished:
            next(finished)
            scheduler_process.kill()
            with pytest.raises(JostleError, match="lost the Dask scheduler"):
                list(finished)

    carry_out(RunTable(tmp_path / "serial.csv", runs), WorkerOptions(workers=1))
    table = (tmp_path / "cluster.csv").read_text()
    assert table == (tmp_path / "serial.csv").read_text()
    assert [row["status"] for row in csv.DictReader(table.splitlines())] == ["ok"] * 24


def test_local_workers_stay_on_loopback_and_end_with_the_work():
    us = psutil.Process()
    before, sockets = set(us.children()), set(us.net_connections())
    jobs = [partial(pow, 2, 5), partial(int, "x"), partial(pow, 3, 2)]
    with closing(run_jobs(jobs, WorkerOptions(workers=2))) as finished:
        results = [next(finished)]
        workers = [child for child in set(us.children()) - before if child.net_connections()]
        opened = {each for process in (us, *workers) for each in process.net_connections()} - sockets
        assert len(workers) == 2
        assert {each.laddr.ip for each in opened if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        results += finished
    first, second, third = (result for _, result in sorted(results))
    assert (first, third) == (32, 9) and isinstance(second, Failure) and "ValueError" in second.message
    assert not psutil.wait_procs(workers, timeout=60)[1]


def test_without_the_extra_jobs_run_here_and_a_cluster_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "jostle.headless.studies.cluster", raising=False)
    jobs = [partial(pow, 2, 5), partial(pow, 3, 2)]
    assert list(run_jobs(jobs, WorkerOptions())) == [(0, 32), (1, 9)]
    with pytest.raises(MissingExtraError, match="'cluster' extra"):
        list(run_jobs(jobs, WorkerOptions(workers=2)))
