"""Solve chunks on processes of this machine.

The standard pools cannot stop a busy worker at Ctrl-C, go on after losing one, and end with a parent that was killed.
"""

import multiprocessing
import signal
import sys
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any

from mureactor.engine.compiled import LOCK
from mureactor.errors import SolveError
from mureactor.studies.long_runs.job import Chunk, Job

# A forked worker inherits the imports and the compiled models. Forking is not safe on macOS, and absent on Windows.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


def on_processes(
    job: Job, starts: Sequence[int], count: int, say: Callable[[str], None]
) -> Generator[Chunk, None, None]:
    workers: dict[Any, Any] = {}
    try:
        _start(job, count, workers)
        yield from _share_out(deque(starts), list(workers), say)
    finally:
        for pipe, process in workers.items():
            process.kill()
            process.join()
            pipe.close()


def _start(job: Job, count: int, workers: dict[Any, Any]) -> None:
    context: Any = multiprocessing.get_context(START_METHOD)
    for _ in range(count):
        ours, theirs = context.Pipe()
        inherited = [ours, *workers] if START_METHOD == "fork" else []
        process = context.Process(target=_work, args=(job, theirs, inherited), daemon=True)
        # No other thread may hold the lock in the copy that a fork makes.
        with LOCK, _interrupts_held():
            process.start()
            workers[ours] = process
        theirs.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits the mask, so Ctrl-C cannot reach it while it starts."""
    if sys.platform == "win32":
        yield
        return
    if START_METHOD == "spawn":
        # Starting this tracker clears the mask, so it must not be left to the first worker.
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _share_out(waiting: deque[int], idle: list[Any], say: Callable[[str], None]) -> Iterator[Chunk]:
    busy: dict[Any, int] = {}
    while waiting or busy:
        while waiting and idle:
            pipe = idle.pop()
            busy[pipe] = waiting.popleft()
            # A dead worker shows when its answer is read.
            with suppress(OSError):
                pipe.send(busy[pipe])
        if not busy:
            raise SolveError("Every worker process was lost, most likely for want of memory. Try fewer --workers.")
        ready: list[Any] = wait(list(busy))
        for pipe in ready:
            start = busy.pop(pipe)
            try:
                answer = pipe.recv()
            except (EOFError, OSError):
                say("A worker process was lost. The others take over its points.")
                waiting.appendleft(start)
                continue
            if isinstance(answer, Exception):
                raise answer
            idle.append(pipe)
            yield answer


def _work(job: Job, pipe: Any, inherited: list[Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Standard output is the parent's answer alone.
    sys.stdout = sys.stderr
    # With the parent's ends closed here, its death ends the loop.
    for end in inherited:
        end.close()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_answer(job, pipe.recv()))


def _answer(job: Job, start: int) -> Chunk | Exception:
    try:
        return job.solve_chunk(start)
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return error
