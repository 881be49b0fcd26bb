from dataclasses import replace

import numpy as np
import pytest

from spacy_maxent_parser.kernels._kernels import ILLEGAL_SCORE, sum_predicates
from spacy_maxent_parser.maxent.adagrad import AdaGrad
from spacy_maxent_parser.maxent.table import padded_width
from spacy_maxent_parser.maxent.trainer import Events

KEYS = np.uint32([0x1234_5678, 0x9ABC_DEF0])
TRUTH = [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]  # p(action | predicate)


def events(n=6000):
    rng = np.random.default_rng(0)
    actions = np.stack([rng.choice(3, n // 2, p=p) for p in TRUTH], axis=1).astype(np.int32)
    masks = np.full((1, padded_width(3)), ILLEGAL_SCORE, np.float32)
    masks[0, :3] = 0
    ids = np.zeros(n, np.int32)
    return Events(np.tile(KEYS, n // 2), np.arange(n + 1), actions.ravel(), ids, masks, 3)


def probabilities(trainer):
    table = trainer.table(3)
    odds = np.exp([sum_predicates(table, KEYS[i : i + 1])[:3] for i in range(2)])
    return odds / odds.sum(axis=1, keepdims=True)


@pytest.mark.usefixtures("instruction_set")
def test_it_finds_the_distribution_and_resumes_from_its_table():
    trainer, resumed = AdaGrad(0.1, 0, 10, 0), AdaGrad(0.1, 0, 10, 1)
    assert trainer.learn(events()) > trainer.learn(events())
    np.testing.assert_allclose(probabilities(trainer), TRUTH, atol=0.03)
    resumed.resume(trainer.table(3))
    np.testing.assert_allclose(probabilities(resumed), probabilities(trainer), atol=1e-4)


def test_events_in_which_no_predicate_is_true():
    trainer = AdaGrad(0.1, 0, 10, 0)
    bare = replace(events(4), keys=KEYS[:0], offsets=np.zeros(5, "i8"))
    assert trainer.learn(bare) == pytest.approx(4 * np.log(3))
    np.testing.assert_allclose(probabilities(trainer), 1 / 3, rtol=1e-6)


def test_pruning_leaves_the_trainer_whole():
    pruned, whole = AdaGrad(0.1, 0.2, 1, 0), AdaGrad(0.1, 0.2, 10, 0)
    for _ in range(2):
        assert pruned.learn(events()) == whole.learn(events())
        assert [len(trainer.table(3).weights()[0]) for trainer in (pruned, whole)] == [1, 2]


def test_while_it_winds_down_the_kept_predicates_make_up_for_the_dropped():
    """Each event has the same two predicates, which share the work until one is dropped."""
    both = events(3000)
    both = replace(both, keys=np.tile(KEYS, 3000), offsets=np.arange(0, 6001, 2))
    both = replace(both, actions=events().actions[::2].copy())

    def error(trainer):
        odds = np.exp(sum_predicates(trainer.table(3), KEYS)[:3])
        return np.abs(odds / odds.sum() - TRUTH[0]).max()

    plain, wound_down = AdaGrad(0.3, 0, 1, 0), AdaGrad(0.3, 0, 1, 0)
    for left in (None, 1.0, 0.5):
        if left:
            wound_down.wind_down(left)
        plain.learn(both)
        wound_down.learn(both)
    assert error(wound_down) < 0.03 < 0.1 < error(plain)
