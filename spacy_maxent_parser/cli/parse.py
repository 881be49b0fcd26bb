"""`spacy maxent parse`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from ..treebank.files import list_files, replacing
from . import _options as options
from ._formats import Format, Printer
from ._jobs import Job, encode, render_batch, streamed, with_progress, write
from ._loading import load_pipeline
from ._passages import InputFormat, Passage, batches, read_passages
from ._shards import digest_folder, name_partitions, run_on_dask, unfinished


def parse(
    sources: options.Sources = None,
    model: options.Model = None,
    preset: options.Preset = None,
    system: options.System = None,
    n_best: Annotated[int, typer.Option(min=1, help="Parses for each sentence.")] = 1,
    threads: options.Threads = None,
    tokenized: options.Tokenized = False,
    output_format: Annotated[
        Format, typer.Option("--format", "-f", help="How to print.")
    ] = Format.penn,
    complements: Annotated[
        bool, typer.Option("--complements", help="Mark complements with -C (collins2, collins3).")
    ] = False,
    traces: Annotated[
        bool, typer.Option("--traces", help="Print gaps and number their fillers (collins3).")
    ] = False,
    input_format: Annotated[
        InputFormat,
        typer.Option(help="text: blank lines end paragraphs. lines: so does every line's end."),
    ] = InputFormat.auto,
    text_key: options.TextKey = "text",
    encoding: options.Encoding = None,
    shards: Annotated[
        Path | None,
        typer.Option(
            help="Write a file for each partition into this folder. A rerun skips those done."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Parse on the Dask cluster whose scheduler has this address.")
    ] = None,
    partition_size: Annotated[
        int, typer.Option(min=1, help="Characters of input in a shard or a Dask task.")
    ] = 1_000_000,
) -> None:
    """Parse text, and print its trees."""
    if (complements or traces) and output_format not in (Format.penn, Format.jsonl):
        raise ValueError("--complements and --traces are for --format penn and --format jsonl")
    if traces and system != "collins3":
        raise ValueError("--traces needs --system collins3")
    if complements and system not in ("collins2", "collins3"):
        raise ValueError("--complements needs --system collins2 or collins3")
    files = list_files(sources or ["-"])
    if shards and any(shards.resolve() in path.resolve().parents for path in files):
        raise ValueError(f"--shards {shards}: the input is in this folder too; name another")
    passages = read_passages(files, input_format.value, tokenized, encoding, text_key)
    printer = Printer(output_format.value, tokenized, n_best, complements, traces)
    settings = {"preset": preset, "system": system, "n_best": n_best, "threads": threads}
    if shards or scheduler:
        digest = ""
        if model and Path(model, "config.cfg").is_file():
            # The path is made absolute because workers start in other folders.
            model, digest = str(Path(model).resolve()), digest_folder(Path(model))
        job = Job(model, digest, tuple(settings.items()), tokenized, printer)
        _parse_partitions(job, batches(passages, partition_size, partition_size), shards, scheduler)
        return
    nlp, _ = load_pipeline(model, **settings)
    parts = with_progress(streamed(passages), prints=True)
    _print(printer, (render_batch(nlp, part, tokenized, printer.render) for part in parts))


def _parse_partitions(
    job: Job, partitions: Iterable[list[Passage]], shards: Path | None, scheduler: str | None
) -> None:
    tasks = name_partitions(job, with_progress(partitions, prints=shards is None))
    if shards:
        tasks = unfinished(tasks, shards)
    if scheduler:
        results = run_on_dask(job, tasks, scheduler)
    else:
        results = ((name, job.run(partition)) for name, partition in tasks)
    if shards:
        for name, text in results:
            with replacing(shards / name) as file:
                file.write(encode(job.printer.header + text + job.printer.footer))
    else:
        _print(job.printer, (text for _, text in results))


def _print(printer: Printer, texts: Iterable[str]) -> None:
    header = printer.header  # held back, so that input which cannot be read gives no output
    for text in texts:
        write(header + text)
        header = ""
    write(header + printer.footer)
