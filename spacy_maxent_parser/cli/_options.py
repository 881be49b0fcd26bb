"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Sources = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FILE]...", help="Files or folders. Default: standard input."),
]
TextKey = Annotated[str, typer.Option(help="The key of the text in JSON Lines.")]
Model = Annotated[
    str | None,
    typer.Option(
        "--model", "-m", help="A trained pipeline: a folder or a package. Default: English."
    ),
]
Preset = Annotated[str | None, typer.Option(help="fast, balanced or accurate.")]
System = Annotated[
    str | None, typer.Option(help="Parse with collins1, collins2, collins3 or charniak.")
]
Threads = Annotated[int | None, typer.Option(min=1, help="Threads to parse with.")]
Tokenized = Annotated[
    bool, typer.Option("--tokenized", help="Each line is a sentence, with spaces between tokens.")
]
Encoding = Annotated[
    str | None, typer.Option(help="The input's encoding, if it is not UTF-8 or UTF-16.")
]
Profile = Annotated[str, typer.Option(help="How trees are cleaned: penn, open-english or psd.")]
SkipBroken = Annotated[
    bool, typer.Option("--skip-broken", help="Report a broken tree and go on with the next.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]
