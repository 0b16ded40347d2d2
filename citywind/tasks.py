"""Running one function over many tiles, on local threads or on a dask.distributed cluster."""

import ctypes
import os
import socket
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from rasterio.errors import NotGeoreferencedWarning

from citywind.errors import InputError, RunError
from citywind.messages import Message
from citywind.progress import Progress, Stage, stop_this_thread_on

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_REPORT_SECONDS = 0.25


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _return_free_memory() -> None:
    """Asks glibc to give back what a stage's threads have freed, so that the next stage can use it."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _on_shared_disk(folder: Path, task: Callable[[], Any]) -> Any:
    if not folder.is_dir():
        raise RunError(f"A worker cannot see {folder}. Put inputs and results on a disk that all workers share.")
    return task()


def _collect(futures: Sequence[Any], stage: Stage) -> list[Any]:
    """The results of a thread pool's or of dask's futures, in order. The stage is reported while they are awaited."""
    results = []
    for future in futures:
        while not future.done():
            with suppress(TimeoutError):
                future.exception(timeout=_REPORT_SECONDS)
                break
            stage.report()
        results.append(future.result())
        stage.report(len(results))
    return results


@dataclass
class Runner:
    """Runs the stages, reports their progress and keeps their times."""

    folder: Path
    workers: int
    client: Any
    progress: Progress
    seconds: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def stage(self, title: str, steps: int = 1) -> Iterator[Stage]:
        """A stage whose time is kept."""
        start = time.perf_counter()
        with self.progress.stage(title, steps) as stage:
            yield stage
        self.seconds[title] = round(time.perf_counter() - start, 3)

    def each(self, title: str, tasks: Sequence[Callable[[], Any]], is_local: bool = False) -> list[Any]:
        """Runs the tasks, and gives their results in order. A task holds only paths and windows, and returns little.

        Tasks that share this process's memory or its temporary files must be local.
        """
        if not tasks:
            return []
        with self.stage(title, len(tasks)) as stage:
            return self._on_cluster(tasks, stage) if self.client and not is_local else self._on_threads(tasks, stage)

    def _on_threads(self, tasks: Sequence[Callable[[], Any]], stage: Stage) -> list[Any]:
        stop = threading.Event()
        pool = ThreadPoolExecutor(self.workers, initializer=stop_this_thread_on, initargs=(stop,))
        with warnings.catch_warnings():
            # rasterio hides this warning about its scratch rasters, but in a way that threads undo.
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            try:
                results = _collect([pool.submit(task) for task in tasks], stage)
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)  # it waits, so that no task is writing when a failed run tidies up
        _return_free_memory()
        return results

    def _on_cluster(self, tasks: Sequence[Callable[[], Any]], stage: Stage) -> list[Any]:
        from concurrent.futures import CancelledError

        from dask.delayed import delayed
        from distributed import KilledWorker

        graph = [delayed(partial(_on_shared_disk, self.folder, task), name="tile", pure=False)() for task in tasks]
        try:
            return _collect(self.client.compute(graph), stage)
        except (KilledWorker, CancelledError) as error:
            raise RunError(
                Message(
                    "The cluster could not finish a task ({error}). Check its memory, or lower a run's {--tile}, and "
                    "run again: finished tasks are kept.",
                    error=error,
                )
            ) from None


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        # Tried plainly first, because a Client that fails to start can hang as the process ends.
        socket.create_connection(get_address_host_port(address), _CONNECT_SECONDS).close()
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No scheduler answers at {address} ({error}). Start one with `dask scheduler`.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some with `dask worker`.") from None
        yield client


@contextmanager
def running(folder: Path, workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Runner]:
    """Yields a Runner on local threads, or on the `scheduler`'s cluster, whose workers must see `folder`."""
    with _connected(scheduler) as client:
        yield Runner(folder, workers or usable_cores(), client, progress)
