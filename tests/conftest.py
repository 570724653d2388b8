import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def named_tuples_keep_their_types():
    """Kernels are called on that promise, so every eleventh call holds the arguments to it."""
    from jostle.headless.core.direct_calls import DirectDispatcher, _kinds

    call, calls = DirectDispatcher.__call__, itertools.count()

    def checked(kernel, *arguments):
        unsure, entries = kernel.entries.get(tuple(map(type, arguments)), ((), {}))
        if next(calls) % 11 or _kinds(arguments, unsure) not in entries:
            return call(kernel, *arguments)
        known = len(kernel.overloads)
        result = super(DirectDispatcher, kernel).__call__(*arguments)
        assert len(kernel.overloads) == known, f"{kernel} was given a named tuple with other types"
        return result

    DirectDispatcher.__call__ = checked


@pytest.fixture(scope="session")
def repo():
    return Path(__file__).absolute().parent.parent


@pytest.fixture(scope="session")
def shared_data(repo):
    """Real plans and experiments, which are not ours to ship."""
    folder = repo.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Runs `jostle ARGUMENTS…` in a process of its own, and checks its exit status."""

    def run(*arguments, status=0, timeout=300, **options):
        command = [sys.executable, "-m", "jostle.cli", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run
