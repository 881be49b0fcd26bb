"""Make one pipeline of a network and a sparse model that were trained apart. Tune the result."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from spacy_maxent_parser.model.pipelines import load_pipeline, save_pipeline
from spacy_maxent_parser.model.search_tuning import RERANKED
from spacy_maxent_parser.neural.embeddings import TABLE
from spacy_maxent_parser.parser.grammar import Grammar
from spacy_maxent_parser.store.part import Part
from spacy_maxent_parser.store.parts import Source

_OF_THE_SPARSE_MODEL = ("grammar", "sparse", "settled")
_TUNED = ("confidence", "reranker")


def suits_network(grammar: Grammar, own: Grammar) -> bool:
    """A trained BiLSTM's rows and columns stand for its own grammar's tags, labels and clusters."""
    return (
        grammar.actions.symbols == own.actions.symbols
        and np.array_equal(grammar.lexicon.cluster_words, own.lexicon.cluster_words)
        and np.array_equal(grammar.lexicon.clusters, own.lexicon.clusters)
    )


def with_largest_rows(dense: Part, n_rows: int) -> Part:
    """A feature without a row adds nothing to its word, as one with a short row nearly does."""
    lengths = np.linalg.norm(dense.arrays[TABLE].astype(np.float32), axis=1)
    kept = np.sort(np.argsort(-lengths, kind="stable")[:n_rows])
    cut = {name: dense.arrays[name][kept] for name in (TABLE, "vocabulary")}
    return Part(dense.meta, {**dense.arrays, **cut})


def main(
    network: Annotated[Path, typer.Argument(help="The pipeline whose network is taken.")],
    sparse: Annotated[Path, typer.Argument(help="The pipeline whose sparse model is taken.")],
    output: Path,
    list_size: Annotated[
        int, typer.Option(min=1, max=RERANKED, help="How many parses are reranked.")
    ] = RERANKED,
    rows: Annotated[
        int | None, typer.Option(min=1, help="Keep this many of the network's embeddings.")
    ] = None,
) -> None:
    nlp, parser = load_pipeline(network)
    own, other = parser.holder.model(), load_pipeline(sparse)[1].holder.model()
    if not suits_network(other.grammar, own.grammar):
        raise SystemExit(f"{sparse} has other tags, labels or clusters than {network} has")
    parts = {name: part for name, part in own.parts.items() if name not in _TUNED}
    parts |= {name: other.parts[name] for name in _OF_THE_SPARSE_MODEL}
    parts["search"] = Source.of("search", replace(own.tuning, list_size=list_size).to_part())
    if rows is not None:
        with parts["dense"].opened() as dense:
            parts["dense"] = Source.of("dense", with_largest_rows(dense, rows))
    parser.holder.replace_model(parts)
    save_pipeline(nlp, output)


if __name__ == "__main__":
    typer.run(main)
