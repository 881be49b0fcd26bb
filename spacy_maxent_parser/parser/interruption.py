"""Ctrl-C reaches the main thread alone, so the threads that work for it are told to stop."""

import threading
from concurrent.futures import CancelledError

_thread = threading.local()


def stop_when(event: threading.Event) -> None:
    """From now on, this thread's long loops end soon after the event is set."""
    _thread.stop = event


def check_stop() -> None:
    if hasattr(_thread, "stop") and _thread.stop.is_set():
        raise CancelledError
