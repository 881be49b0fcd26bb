"""Hearing Ctrl-C, which reaches the main thread alone, and only between compiled calls."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any, TypeVar

Value = TypeVar("Value")

_thread = threading.local()


def stop_when(event: threading.Event) -> None:
    """From now on, this thread's long loops end soon after the event is set."""
    _thread.stop = event


def check_stop() -> None:
    if hasattr(_thread, "stop") and _thread.stop.is_set():
        raise CancelledError


def interruptibly(function: Callable[..., Value], *args: Any) -> Value:
    """Waits while another thread makes a long call that releases the GIL, such as a sort.

    After Ctrl-C the call runs on unheeded, so it must change nothing but its result.
    """
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(function(*args))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future.result()
