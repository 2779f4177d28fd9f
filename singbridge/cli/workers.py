"""Running the tasks of a batch on local processes or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import closing
from typing import Any

from ..errors import InputError
from .batch_files import Task
from .records import Record

Work = Callable[[Task], Record]
Results = Generator[tuple[Task, Record | BaseException], None, None]


def _end_with_parent() -> None:
    """Leave Ctrl-C to the parent, and exit when it does; Singular then gets a hang-up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _new_worker() -> Executor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_parent)


def on_processes(work: Work, tasks: Iterable[Task], jobs: int) -> Results:
    """Each worker has a pool to itself, so one that dies takes only its own task along."""
    lanes = [_new_worker() for _ in range(jobs)]

    def submit(lane: int, task: Task) -> Future[Record]:
        try:
            return lanes[lane].submit(work, task)
        except BrokenExecutor:
            lanes[lane] = _new_worker()
            return lanes[lane].submit(work, task)

    try:
        yield from _as_completed(submit, tasks, jobs)
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.kill()
        raise
    finally:
        for lane in lanes:
            lane.shutdown(cancel_futures=True)


def on_dask(work: Work, tasks: Iterable[Task], jobs: int | None, address: str) -> Results:
    """By default twice as many tasks are under way as the cluster has threads."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'singbridge[dask]'") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from error
    with closing(client):
        executor = client.get_executor(pure=False)
        window = jobs or 2 * max(1, sum(client.nthreads().values()))
        yield from _as_completed(lambda _, task: executor.submit(work, task), tasks, window)


def _as_completed(
    submit: Callable[[int, Task], Future[Record]], tasks: Iterable[Task], lanes: int
) -> Results:
    """Results as they come. A thread reads the tasks, so slow input holds no result back."""
    events: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    free: queue.SimpleQueue[int] = queue.SimpleQueue()
    for lane in range(lanes):
        free.put(lane)

    def feed() -> None:
        try:
            for task in tasks:
                events.put(("start", free.get(), task))
            events.put(("end", None))
        except Exception as error:
            events.put(("end", error))

    threading.Thread(target=feed, daemon=True).start()
    running: dict[Future[Record], tuple[int, Task]] = {}
    reading = True
    while reading or running:
        match events.get():
            case "start", lane, task:
                future = submit(lane, task)
                running[future] = lane, task
                future.add_done_callback(lambda done: events.put(("done", done)))
            case "done", future:
                lane, task = running.pop(future)
                yield task, future.exception() or future.result()
                free.put(lane)
            case "end", error:
                if error:
                    raise error
                reading = False
