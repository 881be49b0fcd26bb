"""A run of `parse`: what to parse with and how to print it, in this process or on a worker."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import Lock
from typing import Any

from spacy.language import Language

from ..documents.passage import TextPassage
from ..model.pipelines import load_pipeline, parser_of
from ..output.parses import Printer
from ..pipeline.english import add_dependencies
from .batches import batch_size, batches, parse_batch, streamed, streamlined, with_progress
from .processes import map_in_processes

_SMALL_INPUT = 200_000  # characters, which take less time to parse than a process may to start

_one_at_a_time = Lock()  # a worker's threads share a pipeline, but cannot share a memory zone


@dataclass(frozen=True)
class Job:
    """All that the output depends on, besides the input."""

    model: str | None
    settings: tuple[tuple[str, Any], ...]
    tokenized: bool
    printer: Printer
    model_digest: str = ""  # so that a model trained again in the same folder is another job's

    def stream(self, passages: Iterable[TextPassage], prints: bool = False) -> Iterator[str]:
        """The output, a batch at a time. `prints` says that it goes to standard output."""
        nlp = _load(self.model, self.settings, self.printer.needs_dependencies)
        holder = parser_of(nlp).holder
        threads = holder.settings.threads
        if threads == 1 or holder.engine().encoder is not None:
            yield from map(Renderer(self, nlp), with_progress(streamed(passages, threads), prints))
            return
        # Without an encoder, most of the time goes to tokenizing and other work that holds the GIL.
        alone = replace(self, settings=tuple({**dict(self.settings), "threads": 1}.items()))
        render, parts = Renderer(alone, nlp), with_progress(streamed(passages), prints)
        with holder.using(threads=1):
            size = 0
            for batch in parts:
                yield render(batch)
                size += sum(len(passage.text) for passage in batch)
                if size > _SMALL_INPUT:
                    yield from map_in_processes(render, parts, threads)

    def run(self, partition: list[TextPassage]) -> str:
        """A partition's output. The pipeline is loaded once in a process."""
        size = batch_size(self._threads)
        with _one_at_a_time:
            nlp = _load_once(
                self.model_digest, self.model, self.settings, self.printer.needs_dependencies
            )
            return "".join(map(Renderer(self, nlp), batches(partition, size, size)))

    @property
    def _threads(self) -> int | None:
        return dict(self.settings).get("threads")


class Renderer:
    """From a batch to its output. A pickled one loads a pipeline of its own."""

    def __init__(self, job: Job, nlp: Language | None = None) -> None:
        self._job = job
        self._nlp = nlp or _load(job.model, job.settings, job.printer.needs_dependencies)

    def __reduce__(self) -> tuple[Any, ...]:
        return Renderer, (self._job,)

    def __call__(self, batch: list[TextPassage]) -> str:
        printer, tokenized = self._job.printer, self._job.tokenized
        render = printer.render_untouched if len(self._nlp.pipeline) == 1 else printer.render
        texts = parse_batch(self._nlp, batch, tokenized, lambda doc, p: render(doc, p.fields))
        return "".join(texts)


def _load(model: str | None, settings: tuple[tuple[str, Any], ...], dependencies: bool) -> Language:
    nlp = load_pipeline(model, **dict(settings))[0]
    if dependencies:
        add_dependencies(nlp)
    return streamlined(nlp) if model is None else nlp


@lru_cache(maxsize=1)
def _load_once(_digest: str, *arguments: Any) -> Language:
    return _load(*arguments)
