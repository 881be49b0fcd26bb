"""Parse paragraphs for a model to learn from, and ask the teacher only where it is in doubt.

The preset `transformer` is too slow for all of a large text. So `balanced` parses it, and the
sentences with the most doubtful phrases for each word are parsed again: uncertainty sampling.
A rerun skips the shards that are there, so delete them if you change the text or the models.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path
from typing import Annotated

import typer
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from spacy_maxent_parser import Tree
from spacy_maxent_parser.model.pipelines import load_pipeline
from spacy_maxent_parser.store.parts import Source
from spacy_maxent_parser.treebank.files import read_lines, replacing

SHARD_SIZE = 1000  # paragraphs
LIST_SIZE = 16  # of the teacher's reranker; a longer list costs more time than it gains
MAX_WORDS = 60  # a longer sentence is often a list or a table, on which the teacher errs too
MIN_LETTERED = 0.65  # of a sentence's words, for the same reason
EXTRA_WORDS = 3  # added to each length, or scraps of a word or two would come first


@cache
def student() -> Language:
    return load_pipeline(None, preset="balanced")[0]


@cache
def teacher() -> Language:
    nlp, parser = load_pipeline(None, preset="transformer")
    tuning = replace(parser.holder.model().tuning, list_size=LIST_SIZE)
    search = Source.of("search", tuning.to_part())
    parser.holder.replace_model({**parser.holder.parts(), "search": search})
    return nlp


def doubt(tree: Tree) -> float:
    """How many wrong phrases the student expects for each word."""
    words = tree.span
    if len(words) > MAX_WORDS or sum(word.is_alpha for word in words) < MIN_LETTERED * len(words):
        return 0.0
    wrong = sum(1 - c for phrase in tree.subtrees() if (c := phrase.confidence) is not None)
    return wrong / (len(words) + EXTRA_WORDS)


def divide(trees: Sequence[Tree], share: float) -> tuple[list[Tree], list[Tree]]:
    """The most doubtful trees, with this share of the words, and the others."""
    ranked = sorted(trees, key=doubt, reverse=True)
    room, n_doubtful = share * sum(len(tree.span) for tree in trees), 0
    while n_doubtful < len(ranked) and room > 0:
        room -= len(ranked[n_doubtful].span)
        n_doubtful += 1
    return ranked[:n_doubtful], ranked[n_doubtful:]


def parsed_by_teacher(trees: Iterable[Tree]) -> list[Tree]:
    nlp = teacher()
    sentences = [[word.text for word in tree.span if not word.is_space] for tree in trees]
    docs = (
        Doc(nlp.vocab, words=words, sent_starts=[i == 0 for i in range(len(words))])
        for words in sentences
    )
    return [tree for doc in nlp.pipe(docs) for tree in doc._.parse_trees]


def write(trees: Iterable[Tree], path: Path) -> None:
    with replacing(path) as stream:
        stream.writelines(f"{tree}\n".encode() for tree in trees)


def label(folder: Path, share: float, shard: tuple[int, list[str]]) -> str:
    number, paragraphs = shard
    name = f"part-{number:05}.trees"
    if not (folder / "teacher" / name).exists():
        trees = [tree for doc in student().pipe(paragraphs) for tree in doc._.parse_trees]
        doubtful, others = divide(trees, share)
        write(others, folder / "student" / name)
        write(parsed_by_teacher(doubtful), folder / "teacher" / name)
    return name


def main(
    text: Annotated[Path, typer.Argument(help="A paragraph on each line.")],
    folder: Annotated[Path, typer.Argument(help="Gets the folders `teacher` and `student`.")],
    share: Annotated[float, typer.Option(min=0, max=1, help="Of the words, for the teacher.")],
    processes: Annotated[int, typer.Option(min=1)] = 1,
) -> None:
    shards = enumerate(minibatch(map(str.strip, read_lines(text)), SHARD_SIZE))
    with Pool(processes) as pool:
        for name in pool.imap(partial(label, folder, share), shards):
            typer.echo(f"Wrote {name}", err=True)


if __name__ == "__main__":
    typer.run(main)
