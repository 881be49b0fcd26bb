"""The training loop of `train`, for a pipeline that is the parser alone.

Unlike spaCy's loop it streams its trees from disk, mixes in silver ones, and resumes after a kill.
Each step draws its random numbers from its own number, so a checkpoint need not hold them.
"""

import math
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining, validate_init_settings
from spacy.training.loop import (
    create_before_to_disk_callback,
    create_evaluation_callback,
    update_meta,
)
from spacy.util import fix_random_seed, registry, resolve_dot_names

from ..doc.gold import gold_trees
from ..model.pipelines import save_pipeline
from ..neural.transformer import TransformerEncoder
from ..treebank.node import Node
from . import checkpoint
from .initialize import start_training
from .messages import say
from .schedule import Schedule
from .training import Training
from .treebank import Treebank, fill_cache, sentences_seen

BEST = "model-best"
MIN_STEPS = 200  # an encoder that starts from nothing needs them, however few the trees
_SECONDS_BETWEEN_CHECKPOINTS = 300.0


@dataclass(frozen=True)
class Pace:
    """The steps of a run. `n_steps` and `eval_frequency` are worked out unless they are given."""

    schedule: Schedule
    words_per_step: int
    min_steps: int = 1
    n_steps: int | None = None
    eval_frequency: int | None = None


class Loop:
    """`nlp` is not yet initialized. `folder` takes the checkpoints and the best model."""

    def __init__(self, nlp: Language, treebank: Treebank, pace: Pace, folder: Path) -> None:
        [(self._name, parser)] = nlp.pipeline
        self._nlp, self._folder = nlp, folder
        self._holder = parser.holder  # type: ignore[attr-defined]
        self._seed = nlp.config.interpolate()["training"]["seed"] or 0
        fix_random_seed(self._seed)
        if self._holder.is_empty:
            self._start(parser, treebank.clean)
        self._training: Training = self._holder.resume()
        self._trees, sizes = treebank.derive(self._training)
        self._steps = self._plan_steps(pace, sizes)
        self._n_ending_steps = pace.schedule.sparse_ending * len(self._steps)
        config = nlp.config.interpolate()
        self._options: Mapping[str, Any] = registry.resolve(
            config["training"], schema=ConfigSchemaTraining
        )
        [self._dev] = resolve_dot_names(config, [self._options["dev_corpus"]])
        self._evaluate = create_evaluation_callback(nlp, self._dev, self._options["score_weights"])
        self._cache_features(Path(config["paths"].get("features") or folder / "features"))

    def _start(self, parser: Any, trees: Sequence[Node]) -> None:
        """spaCy would show the parser its trees as Examples, all in memory at once."""
        nlp, holder = self._nlp, self._holder
        block = nlp.config.interpolate()["initialize"]["components"].get(self._name, {})
        settings = validate_init_settings(
            parser.initialize, block, section="components", name=self._name
        )
        source = holder.settings.encoder
        holder.start(
            start_training(
                trees, holder.lang, holder.slot, source, nlp.vocab, nlp.make_doc, settings
            )
        )
        nlp.initialize(lambda: ())  # the vocabulary and the tokenizer

    def _plan_steps(self, pace: Pace, sizes: Sequence[int]) -> list[NDArray[np.int32]]:
        """Writes their number into the config, where the learning rate's schedule reads it."""
        lengths = self._trees.lengths
        size, words = min(pace.words_per_step, sum(lengths)), pace.schedule.words(lengths, sizes)
        n_steps = pace.n_steps or max(math.ceil(words / size), pace.min_steps)
        stretch = n_steps * size / words if pace.n_steps or n_steps == pace.min_steps else 1.0
        options = self._nlp.config["training"]
        options["max_steps"] = n_steps
        options["eval_frequency"] = pace.eval_frequency or math.ceil(
            n_steps / pace.schedule.evaluations
        )
        rate = options["optimizer"].get("learn_rate")
        if isinstance(rate, dict) and "total_steps" in rate:
            rate["total_steps"] = n_steps
        self._words_per_pass = words / pace.schedule.passes
        say(f"Training for {n_steps:,} steps")
        return pace.schedule.steps(lengths, sizes, n_steps, stretch, self._seed)

    def _cache_features(self, folder: Path) -> None:
        learner = self._training.learner
        if isinstance(learner.encoder, TransformerEncoder):
            cache = learner.encoder.pretrained.use_cache(folder)
            dev = [g.tree.words() for eg in self._dev(self._nlp) for g in gold_trees(eg.reference)]
            fill_cache(cache, [dev], learner.progress)
            fill_cache(cache, sentences_seen(learner, self._trees), learner.progress)

    def run(self) -> None:
        """Goes on from the folder's checkpoint, if it has one."""
        options, learner, optimizer = (
            self._options,
            self._training.learner,
            self._options["optimizer"],
        )
        at = checkpoint.restore(self._folder, learner, optimizer)
        if at.step:
            say(f"Going on from step {at.step:,}")
        for _ in range(at.step):
            optimizer.step_schedules()
        log, finish_log = options["logger"](self._nlp, sys.stderr, sys.stderr)
        start = saved = time.monotonic()
        try:
            while at.step < len(self._steps) and not 0 < options["patience"] <= self._stalled(at):
                at.loss += self._learn(at.step)
                at.step += 1
                is_due = not at.step % options["eval_frequency"] or at.step == len(self._steps)
                log(
                    self._score(at) | {"seconds": int(time.monotonic() - start)} if is_due else None
                )
                is_long_ago = time.monotonic() - saved >= _SECONDS_BETWEEN_CHECKPOINTS
                if is_long_ago or (is_due and learner.slot is not None):
                    checkpoint.save(self._folder, learner, optimizer, at)
                    saved = time.monotonic()
        finally:
            finish_log()

    def _stalled(self, at: checkpoint.Position) -> int:
        """The steps from the best evaluation to the last."""
        return int(at.step - at.step % self._options["eval_frequency"] - at.best_step)

    def _learn(self, step: int) -> float:
        learner, optimizer = self._training.learner, self._options["optimizer"]
        np.random.seed([self._seed, step])
        learner.random.seed(f"{self._seed} {step}")
        learner.stage = f"step {step + 1:,} of {len(self._steps):,}"
        if (n_left := len(self._steps) - step) <= self._n_ending_steps:
            learner.wind_down(n_left / self._n_ending_steps)
        loss = 0.0
        if trees := [self._trees[i] for i in self._steps[step].tolist()]:
            loss = learner.learn(trees, self._options["dropout"], self._nlp.vocab)
            learner.finish_update(optimizer)
            self._holder.forget_weights()
        optimizer.step_schedules()
        return loss

    def _score(self, at: checkpoint.Position) -> dict[str, Any]:
        """Evaluates, saves the model if it is the best so far, and gives what a logger reads."""
        words = int(np.asarray(self._trees.lengths)[np.concatenate(self._steps[: at.step])].sum())
        with self._nlp.use_params(self._options["optimizer"].averages):
            score, scores = self._evaluate()
            info = {
                "epoch": round(words / self._words_per_pass),
                "step": at.step,
                "score": score,
                "other_scores": scores,
                "losses": {self._name: at.loss},
                "words": words,
                "checkpoints": [],
            }
            if score >= at.best_score:
                at.best_step, at.best_score = at.step, float(score)
                update_meta(dict(self._options), self._nlp, info)
                before_to_disk = create_before_to_disk_callback(self._options["before_to_disk"])
                save_pipeline(before_to_disk(self._nlp), self._folder / BEST)
        at.loss = 0.0
        return info
