"""A stream of Docs through an Engine, on one thread or several."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

from spacy.tokens import Doc

from ..parser.interruption import stop_when
from .engine import Engine, Result
from .job import Job

OnError = Callable[[Doc, Exception], None]


def _batches(docs: Iterable[Doc], max_docs: int, max_tokens: int) -> Iterator[list[Doc]]:
    batch: list[Doc] = []
    tokens = 0
    for doc in docs:
        if batch and doc.vocab is not batch[0].vocab:  # a batch looks its words up in one
            yield batch
            batch, tokens = [], 0
        batch.append(doc)
        tokens += len(doc)
        if len(batch) >= max_docs or tokens >= max_tokens:
            yield batch
            batch, tokens = [], 0
    if batch:
        yield batch


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor | None]:
    """Threads last for one call, so a component holds none when its process forks."""
    if threads == 1:
        yield None
        return
    stop = Event()
    pool = ThreadPoolExecutor(threads, "maxent_parser", stop_when, (stop,))
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _start(docs: list[Doc], engine: Engine, pool: ThreadPoolExecutor | None) -> Callable[[], None]:
    """Sets the batch going. The returned function waits for it, and writes to the Docs."""
    docs = [doc for doc in docs if len(doc)]
    if not docs:
        return lambda: None
    job = Job(docs, engine)
    tasks = job.tasks(engine.task_size)
    if pool is None:
        return lambda: job.finish([engine.run(task) for task in tasks])
    futures: list[Future[Result]] = [pool.submit(engine.run, task) for task in tasks]
    return lambda: job.finish([future.result() for future in futures])


def parse_doc(doc: Doc, engine: Engine) -> None:
    with _pool(engine.settings.threads if len(doc) > engine.task_size else 1) as pool:
        _start([doc], engine, pool)()


def parse_stream(
    docs: Iterable[Doc], engine: Engine, batch_size: int, on_error: OnError
) -> Iterator[Doc]:
    """If a batch fails, its Docs are tried one by one, so that only the bad ones are lost."""

    def one_by_one(batch: list[Doc]) -> Iterator[Doc]:
        for doc in batch:
            try:
                parse_doc(doc, engine)
            except Exception as error:
                on_error(doc, error)
            else:
                yield doc

    def finish(batch: list[Doc], wait: Callable[[], None] | None) -> Iterable[Doc]:
        if wait is not None:
            with suppress(Exception):
                wait()
                return batch
        return one_by_one(batch)

    with _pool(engine.settings.threads) as pool:
        ahead = 0 if pool is None else 2 * engine.settings.threads
        pending: deque[tuple[list[Doc], Callable[[], None] | None]] = deque()
        for batch in _batches(docs, batch_size, engine.task_size):
            try:
                pending.append((batch, _start(batch, engine, pool)))
            except Exception:
                pending.append((batch, None))
            if len(pending) > ahead:
                yield from finish(*pending.popleft())
        while pending:
            yield from finish(*pending.popleft())
