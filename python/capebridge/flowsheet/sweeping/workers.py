"""Spreads cases over local processes or a Dask cluster, and yields each as it ends."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from concurrent import futures
from contextlib import suppress
from itertools import islice
from typing import Any

from capebridge.flowsheet.sweeping.case import Job, Outcome, flowsheet_of, run_case
from capebridge.standard.errors import SetupError

Case = tuple[int, dict[str, Any]]

_CRASH = "The worker's process ended during this case."
_job: Job


def on_processes(job: Job, cases: Iterator[Case], count: int) -> Iterator[tuple[Case, Outcome]]:
    """Each worker is a pool of its own, so that a crash costs only the case that caused it."""
    idle: list[futures.ProcessPoolExecutor] = []
    running: dict[futures.Future[Outcome], tuple[Case, futures.ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())  # A notebook may have processes of its own.
    try:
        while True:
            for case in islice(cases, count - len(running)):
                context = multiprocessing.get_context("spawn")
                pool = (
                    idle.pop()
                    if idle
                    else futures.ProcessPoolExecutor(1, context, _start_worker, (job,))
                )
                running[pool.submit(_run, case[1])] = case, pool
            if not running:
                return
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                case, pool = running.pop(future)
                if future.exception():
                    pool.shutdown()
                    yield case, Outcome(_CRASH, [])
                else:
                    idle.append(pool)
                    yield case, future.result()
    finally:
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others if running else ():
            worker.terminate()


def on_cluster(job: Job, cases: Iterator[Case], address: str) -> Iterator[tuple[Case, Outcome]]:
    try:
        import distributed
    except ImportError:
        raise SetupError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(f"The Dask scheduler at {address} does not answer: {error}") from None
    with client:
        shared = client.submit(_same, job, pure=False)
        running, finished = {}, distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for case in islice(cases, count):
                running[future := client.submit(run_case, shared, case[1], pure=False)] = case
                finished.add(future)

        submit(max(100, 4 * sum(client.nthreads().values())))
        for future in finished:
            crash = future.exception()
            yield (
                running.pop(future),
                Outcome(f"{_CRASH} {crash}", []) if crash else future.result(),
            )
            submit(1)


def _same(job: Job) -> Job:
    return job


def _start_worker(job: Job) -> None:
    global _job
    _job = job
    # The main process deals with Ctrl-C, and has shown the file's warnings once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    show, warnings.showwarning = warnings.showwarning, lambda *_, **__: None
    with suppress(Exception, SystemExit):  # If the file cannot be read, each case reports it.
        flowsheet_of(job)
    warnings.showwarning = show


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(inputs: dict[str, Any]) -> Outcome:
    return run_case(_job, inputs)
