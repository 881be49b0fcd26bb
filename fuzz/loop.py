"""Runs one target's cases inside the checked copy. run.py starts it."""

import itertools
import random
import signal
import sys
import time
import traceback
from pathlib import Path

import targets

import spacy_maxent_parser

HANG = 120  # seconds of processor time for one case, after which SIGPROF ends the process


def main(target: str, first: int, seconds: float) -> bool:
    assert Path(spacy_maxent_parser.__file__).is_relative_to(Path.cwd())
    errors: list[BaseException] = []
    # A failed bounds check in a function that cannot raise is reported here.
    sys.unraisablehook = lambda report: errors.append(report.exc_value)
    places, refused, start, minutes = set(), 0, time.process_time(), 0
    for case in itertools.count(first):
        Path("case").write_text(str(case))
        signal.setitimer(signal.ITIMER_PROF, HANG)
        try:
            getattr(targets, target)(random.Random(case))
        except targets.Refused:
            refused += 1
        except Exception as error:
            errors.append(error)
        while errors:
            lines = traceback.format_exception(errors.pop())
            if (place := "".join(lines[-2:-1])) not in places:
                places.add(place)
                print(f"{target}: FINDING in case {case}\n{''.join(lines)[-2500:]}", flush=True)
        spent = time.process_time() - start
        if spent >= seconds or spent // 60 > minutes:
            minutes += 1
            counts = f"{case - first + 1:,} cases, {refused:,} refused, {len(places)} findings"
            print(f"{target}: {spent:.0f} s of {seconds:.0f}, {counts}", flush=True)
        if spent >= seconds:
            break
    return bool(places)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3])))
