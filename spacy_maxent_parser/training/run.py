"""One run, from trees to a saved pipeline: read, plan, learn, tune and save."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import spacy
from spacy.language import Language

from ..model.pipelines import save_pipeline
from ..model.tokenizer_cache import enlarge_cache
from ..treebank.node import Node
from .convert import write_trees
from .corpus import rare_collections
from .loop import BEST, Loop, Pace
from .messages import counted, say
from .plan import Plan
from .run_folder import run_folder
from .sources import GoldTrees, PathsOrDocs, ReadOptions
from .spacy_loop import run_spacys_loop
from .splits import set_aside
from .tree_files import TreeFile
from .treebank import Treebank
from .tuning import tune_after_training


def train(
    trees: PathsOrDocs,
    dev: PathsOrDocs | None = None,
    *,
    config: str | Path | None = None,
    lang: str | None = None,
    output: str | Path | None = None,
    silver: PathsOrDocs | None = None,
    fine_tune: str | Path | Language | None = None,
    resume: bool = False,
    passes: int | None = None,
    encoder: str | Path | None = None,
    head_rules: str | Path | None = None,
    templates: str | Path | None = None,
    clusters: str | Path | None = None,
    punctuation: Sequence[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    profile: str = "penn",
    encoding: str | None = None,
    skip_broken: bool = False,
    lemmas: bool | None = None,
) -> Language:
    """The pipeline that `spacy maxent train` makes, which is saved if there is an `output`.

    `trees`, `dev` and `silver` are paths or Docs. Without `dev`, some trees are set aside.
    `lang` is by default that of the Docs, or else of the config.
    docs/training.md describes the other arguments, which are the command's options.
    """
    if resume and output is None:
        raise ValueError("resume needs the run's output folder, which holds its checkpoints")
    with TemporaryDirectory() as scratch, redirect_stdout(sys.stderr), rare_collections():
        options = ReadOptions(profile, encoding, skip_broken, lemmas)
        gold = GoldTrees(trees, options)
        held_out, parsed = (None if s is None else GoldTrees(s, options) for s in (dev, silver))
        lang = lang or (gold.lang if fine_tune is None else None)
        encoder = None if encoder is None else str(encoder)
        plan = Plan(config, lang, fine_tune, passes, encoder, overrides or {}, Path(scratch))
        plan.start_with(
            head_rules=head_rules, templates=templates, clusters=clusters, punctuation=punctuation
        )
        pace = plan.pace()
        if pace is None and (silver is not None or resume):
            raise ValueError(
                "--silver and --resume need a config like default, fast or transformer: the parser "
                "alone, trained by AdaGrad, with our own encoder, corpus reader and schedule"
            )
        sources = _silver_sources(parsed, pace)
        identity = plan.identity(), [s and s.digest() for s in (gold, held_out, parsed)]
        with run_folder(Path(output or scratch), identity, resume) as folder:
            to_learn, to_tune_on = _divided(gold, held_out, folder)
            write_trees(to_tune_on, plan.dev_corpus, plan.lang)
            to_learn = plan.tokenizer.learning_from(to_learn)
            if plan.base is not None:
                plan.base.report_before(plan.dev_corpus)
                to_learn = plan.base.naming_new_labels(to_learn)
            with _learning(plan, pace, to_learn, [s.reported() for s in sources], folder) as nlp:
                _finish(nlp, plan)
            if output is not None:
                save_pipeline(nlp, Path(output))
                say(f"Saved the pipeline to {output}")
    return nlp


def _silver_sources(silver: GoldTrees | None, pace: Pace | None) -> list[GoldTrees]:
    """One for each number of `silver_passes`."""
    passes = pace.schedule.silver_passes if pace else None
    if silver is None or not isinstance(passes, list):
        return [] if silver is None else [silver]
    sources = silver.one_for_each_path()
    if len(sources) != len(passes):
        raise ValueError(
            f"schedule.silver_passes has {counted(len(passes), 'number')}, one for each --silver, "
            f"but that was given {counted(len(sources), 'time')}"
        )
    return sources


def _divided(
    gold: GoldTrees, dev: GoldTrees | None, folder: Path
) -> tuple[Iterable[Node], Iterable[Node]]:
    """The trees to learn from, and the dev set."""
    if dev is not None:
        return gold.reported(), dev.reported()
    trees = TreeFile(folder)
    for tree in gold.reported():
        trees.append(tree)
    is_dev = set_aside(len(trees))
    say(f"There is no dev set, so {counted(sum(is_dev), 'tree')} will be set aside as one")
    return compress(trees, (not aside for aside in is_dev)), compress(trees, is_dev)


@contextmanager
def _learning(
    plan: Plan, pace: Pace | None, gold: Iterable[Node], silver: list[Iterator[Node]], folder: Path
) -> Iterator[Language]:
    """Trains, and loads the best model. Cached features serve it too, until the block ends."""
    if pace is None:
        write_trees(gold, plan.train_corpus, plan.lang)
        yield run_spacys_loop(plan, folder)
    else:
        nlp = spacy.util.load_model_from_config(plan.config, auto_fill=True)
        loop = Loop(nlp, Treebank(folder, gold, silver), pace, folder)
        loop.run()
        yield spacy.load(folder / BEST)


def _finish(nlp: Language, plan: Plan) -> None:
    tune_after_training(nlp, plan.dev_corpus)
    if plan.base is not None:
        plan.base.report_after(nlp)
    plan.tokenizer.finish(nlp, plan.dev_corpus)
    enlarge_cache(nlp)
    paths = nlp.config["paths"]
    paths.update(dict.fromkeys(paths.keys() & {"train", "dev", "features"}))
