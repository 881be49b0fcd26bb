"""Lines of progress for long training, which read as well in a log file as on a terminal."""

import logging
import sys
import time

from tqdm import tqdm

_INTERVAL = 15.0  # seconds

_logger = logging.getLogger("spacy.maxent")  # spaCy's handler prints it to standard error
_logger.setLevel(logging.INFO)


class Progress:
    """Silent at first, so that short training prints nothing."""

    def __init__(self) -> None:
        self._start = self._last = time.monotonic()

    def report(self, message: str) -> None:
        if (now := time.monotonic()) - self._last >= _INTERVAL:
            self._last = now
            with tqdm.external_write_mode(file=sys.stderr):
                _logger.info("%d s: %s", now - self._start, message)
