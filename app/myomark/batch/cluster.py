"""The same jobs on an existing Dask cluster, whose workers have Myomark and see the same paths."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from myomark.batch.jobs import FileJob, Outcome, run_job
from myomark.batch.workers import CRASHED, HEARTBEAT_S, Outcomes, Run
from myomark.export.results import failure
from myomark.model.errors import MyomarkError
from myomark.version import __version__

_CONNECT_S = 10


def on_cluster(jobs: Sequence[FileJob], address: str, run: Run = run_job) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise MyomarkError(
            'A cluster needs Dask. In Myomark\'s source folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MyomarkError(f"{address}: no Dask scheduler answers there ({error}).") from error
    with client:
        suspects: list[FileJob] = []
        try:
            yield from _spread(client, jobs, run, suspects)
            # Dask blames every job that a dying worker held. On its own, only the guilty one fails again.
            for job in suspects:
                yield from _spread(client, [job], run, None)
        except (OSError, distributed.client.FutureCancelledError) as error:
            raise MyomarkError(
                f"{address}: the cluster was lost. Run this again to go on from here."
            ) from error


def _spread(client: Any, jobs: Sequence[FileJob], run: Run, suspects: list[FileJob] | None) -> Outcomes:
    """Keeps only a few jobs for each thread on the cluster, so that results never pile up there."""
    import distributed

    waiting, running = deque(jobs), dict[Any, FileJob]()
    news = threading.Event()  # distributed.wait would need ours to be the whole process's default client.
    while waiting or running:
        room = 2 * sum(client.nthreads().values()) + 1 if waiting else 0
        while waiting and len(running) < room:
            job = waiting.popleft()
            there = replace(job, path=job.path.absolute())
            running[future := client.submit(_run_there, run, there, __version__, pure=False)] = job
            future.add_done_callback(lambda _: news.set())
        news.wait(HEARTBEAT_S)
        news.clear()
        for future in [future for future in running if future.done()]:
            job = running.pop(future)
            if future.status != "error":
                yield job, future.result()
            elif not isinstance(error := future.exception(), distributed.KilledWorker):
                yield job, Outcome(error=failure(job.path, error))
            elif suspects is None:
                yield job, Outcome(error=f"{job.path}: {CRASHED}")
            else:
                suspects.append(job)
        yield None


def _run_there(run: Run, job: FileJob, version: str) -> Outcome:
    if version != __version__:
        raise MyomarkError(f"a worker has Myomark {__version__}, and this machine has {version}.")
    return run(job)
