"""Runs on a Dask cluster."""

import pickle
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from asaln import Problem
from gisplan.errors import Error, ExternalError, InputError, warn
from gisplan.study.local import Submit
from gisplan.study.runs import perform, solver_digest

CONNECT_S = 10


@contextmanager
def cluster(problems: Mapping[str, Problem], address: str) -> Iterator[Submit]:
    """The workers of the scheduler at `address`. Dask repeats the runs of a worker that dies."""
    with _connect(address) as client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. The runs wait for some.")
        sent = {digest: _send(client, problem) for digest, problem in problems.items()}
        executor = client.get_executor(pure=False)
        solver = solver_digest()
        try:
            yield lambda run: executor.submit(perform, sent[run.case], run, solver)
        except Error:
            raise
        except (CancelledError, ImportError, OSError, RuntimeError, _killed_worker()) as error:
            raise ExternalError(
                f"The cluster at {address} failed: {str(error) or 'the scheduler went away'}\n"
                "Check that the scheduler and its workers are up and have this version of "
                "gisplan, then run the command again to resume."
            ) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'gisplan[dask]'") from None
    connect: Any = Client
    try:
        return connect(address, timeout=CONNECT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address} is no address ({error}). Write it as tcp://HOST:PORT."
        ) from None
    except OSError:
        raise ExternalError(
            f"No Dask scheduler answered at {address} within {CONNECT_S} s. Check the address, "
            "or leave out --scheduler to use this machine's cores."
        ) from None


def _send(client: Any, problem: Problem) -> Any:
    """As a task, not by `scatter`: the scheduler can then restore it when its workers die."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(pickle.loads, pickle.dumps(problem), pure=False)


def _killed_worker() -> type[Exception]:
    from distributed import KilledWorker

    return KilledWorker
