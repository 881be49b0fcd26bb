"""The pipeline that a command runs."""

import sys
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

FACTORY = "maxent_parser"


def load_pipeline(
    model: str | Path | None, named_by: str = "--model", /, **settings: Any
) -> tuple[Language, Any]:
    """The bundled English parser or a saved pipeline, and its component.

    A setting of None leaves the model's own.
    """
    settings = {name: value for name, value in settings.items() if value is not None}
    if model is None:
        nlp, name = spacy.blank("en"), FACTORY
        nlp.add_pipe(FACTORY, config=settings)
    else:
        try:
            name = _component_name(model)
            nlp = spacy.load(model, config={"components": {name: settings}} if settings else {})
        except (ValueError, KeyError, EOFError) as error:  # spaCy's own readers name no file
            raise ValueError(f"{named_by} {model} cannot be loaded: {str(error).strip()}") from None
        nlp.enable_pipe(name)
    nlp.max_length = sys.maxsize  # the limit guards against memory that this parser does not need
    return nlp, nlp.get_pipe(name)


def _component_name(model: str | Path) -> str:
    """A pipeline may call the component what it likes."""
    folder = Path(model)
    if spacy.util.is_package(str(model)):
        folder = spacy.util.get_package_path(str(model))
        folder = next((config.parent for config in folder.glob("*/config.cfg")), folder)
    if not (folder / "config.cfg").is_file():
        raise ValueError("it is neither an installed pipeline nor a folder with a config.cfg")
    config = spacy.util.load_config(folder / "config.cfg")
    for name, component in config.get("components", {}).items():
        if component.get("factory") == FACTORY:
            return str(name)
    raise ValueError(f"the pipeline has no {FACTORY} component")
