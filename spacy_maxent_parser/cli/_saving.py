"""Saving a pipeline over an older one."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacy.language import Language

from ._loading import FACTORY


def save_pipeline(nlp: Language, output: Path) -> None:
    """spaCy writes its files in place, so a fault would spoil the pipeline that `output` holds.
    Here they take their places only when everything has been written."""
    parsers: dict[str, Any] = {
        name: pipe for name, pipe in nlp.components if nlp.get_pipe_meta(name).factory == FACTORY
    }
    output.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(".partial", ".", output) as folder:
        nlp.to_disk(folder, exclude=list(parsers))
        files = [path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file()]
        for file in files:
            (output / file).parent.mkdir(parents=True, exist_ok=True)
        for name, parser in parsers.items():
            parser.to_disk(output / name)
        for file in files:
            Path(folder, file).replace(output / file)
