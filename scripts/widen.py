"""Give a trained pipeline's BiLSTM more units, for `spacy maxent train --fine-tune` to use."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_maxent_parser.model.pipelines import load_pipeline, save_pipeline
from spacy_maxent_parser.neural.widening import widened
from spacy_maxent_parser.store.parts import Source


def main(
    model: Annotated[Path, typer.Argument(help="A pipeline with a BiLSTM.")],
    output: Path,
    width: Annotated[int, typer.Option(help="Of the BiLSTM, in both directions together.")],
    hidden_width: Annotated[int, typer.Option(help="Of the dense term's heads.")],
) -> None:
    nlp, parser = load_pipeline(model)
    own = parser.holder.model()
    with own.parts["dense"].opened() as part:
        dense = Source.of("dense", widened(part, own.grammar, width, hidden_width))
    parser.holder.replace_model({**own.parts, "dense": dense})
    save_pipeline(nlp, output)


if __name__ == "__main__":
    typer.run(main)
