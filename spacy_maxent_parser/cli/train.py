"""`spacy maxent train`: convert and `spacy train` in one step."""

import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ._options import Encoding, Profile, SkipBroken
from .convert import convert_files

if TYPE_CHECKING:
    from thinc.api import Config

_BUILT_IN = ("default", "fast", "paper")
_MIN_STEPS = 200
_EVALUATIONS = 6


def train(
    sources: Annotated[
        list[Path], typer.Argument(metavar="TRAIN...", help="Treebank files or folders.")
    ],
    dev: Annotated[list[Path], typer.Option(help="Trees to tune on. May be given again.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the pipeline.")],
    config: Annotated[str, typer.Option(help="default, fast, paper, or a file.")] = "default",
    lang: Annotated[str | None, typer.Option(help="spaCy's code for the language.")] = None,
    profile: Profile = "penn",
    encoding: Encoding = None,
    skip_broken: SkipBroken = False,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Overrides a value in the config."),
    ] = None,
) -> None:
    """Train a parser on a treebank."""
    import spacy
    from spacy.training.initialize import init_nlp
    from spacy.training.loop import train as run_training

    settings = _read_config(config, lang, overrides or [])
    output.mkdir(parents=True, exist_ok=True)  # fail now, and not after the training
    with TemporaryDirectory() as scratch, redirect_stdout(sys.stderr):
        for name, files in (("train", sources), ("dev", dev)):
            settings["paths"][name] = corpus = str(Path(scratch, f"{name}.spacy"))
            convert_files(files, corpus, profile, encoding, skip_broken, settings["nlp"]["lang"])
        if "passes" in settings.get("schedule", {}):
            _fit_schedule(settings)
        run_training(init_nlp(settings), Path(scratch), stdout=sys.stderr, stderr=sys.stderr)
        nlp = spacy.load(Path(scratch, "model-best"))
        nlp.config["paths"].update(train=None, dev=None)
        nlp.to_disk(output)
    typer.echo(f"Saved the pipeline to {output}", err=True)


def _read_config(name: str, lang: str | None, overrides: list[str]) -> "Config":
    from spacy.cli._util import parse_config_overrides
    from spacy.util import load_config

    from ..pipeline.recipe import config_file

    path = config_file(f"{name}.cfg") if name in _BUILT_IN else Path(name)
    if not path.is_file():
        raise ValueError(f"--config {name}: this is neither {', '.join(_BUILT_IN)} nor a file")
    values: dict[str, Any] = parse_config_overrides([f"--{pair}" for pair in overrides], None)
    if lang is not None:
        values["nlp.lang"] = lang
    return load_config(path, overrides=values, interpolate=False)


def _fit_schedule(config: "Config") -> None:
    """spaCy evaluates the last step only if it falls on `eval_frequency`, so make it fall there."""
    from spacy.tokens import DocBin

    words = sum(map(len, DocBin().from_disk(config["paths"]["train"]).tokens))
    schedule = config["schedule"]
    steps = max(schedule["passes"] * words / config["training"]["batcher"]["size"], _MIN_STEPS)
    schedule["eval_frequency"] = math.ceil(steps / _EVALUATIONS)
    schedule["steps"] = schedule["eval_frequency"] * _EVALUATIONS
