"""One job, and what stands for its result if it fails."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...protocol.errors import JostleError

Job = Callable[[], Any]  # must pickle, and carry all that it needs: a worker may share no disk with us


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of a job that raised an error or killed its workers."""

    message: str
    bad_input: bool = False


def attempt(job: Job) -> Any:
    try:
        return job()
    except JostleError as error:
        return Failure(str(error), bad_input=True)
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")
