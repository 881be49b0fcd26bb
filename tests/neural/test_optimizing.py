"""The updates of the embeddings, and Muon."""

import numpy as np
import pytest
from thinc.api import Adam, Model

from spacy_maxent_parser.neural.embeddings import EmbeddingTrainer, KeyCounts, RowGradient
from spacy_maxent_parser.neural.muon import Muon, orthogonalise


def keys(*values):
    return np.array(values, np.uint32)


def table_of(*vocabulary):
    table = np.ones((len(vocabulary), 16), np.float32)
    layer = Model("table", None, params={"E": table}, attrs={"vocabulary": keys(*vocabulary)})
    return layer, EmbeddingTrainer(layer)


def step(trainer, optimizer, *used):
    trainer.add_gradient(RowGradient(keys(*used)[:, None], np.ones((len(used), 16), np.float32)))
    trainer.update(optimizer)


def test_a_new_table_has_the_keys_seen_three_times_in_all():
    counts = KeyCounts()
    counts.add(keys(5, 5, 9, 7))
    counts.add(keys(7, 5, 7, 9))
    assert counts.vocabulary().tolist() == [5, 7]


def test_a_step_moves_only_the_rows_that_it_used():
    layer, trainer = table_of(3, 5, 8)
    optimizer = Adam(0.01, use_averages=False)
    step(trainer, optimizer, 3)
    before = layer.get_param("E").copy()
    step(trainer, optimizer, 8, 0, 99)
    assert (layer.get_param("E") != before).any(axis=1).tolist() == [False, False, True]
    assert (before[0] < 1).all()


@pytest.mark.parametrize("use_averages", [False, True])
def test_a_word_gets_a_row_at_its_third_sight_and_the_others_learn_as_before(use_averages):
    tables = []
    for new in (keys(), keys(4, 4, 4, 6, 6)):
        layer, trainer = table_of(3, 5)
        optimizer = Adam(0.01, use_averages=use_averages)
        step(trainer, optimizer, 5)
        trainer.admit(new)
        step(trainer, optimizer, 5, 3)
        tables.append(layer.get_param("E"))
    assert layer.attrs["vocabulary"].tolist() == [3, 4, 5]
    np.testing.assert_array_equal(tables[1][[0, 2]], tables[0])
    step(trainer, optimizer, 4)
    assert (layer.get_param("E")[1] < 0).all()


@pytest.mark.parametrize("shape", [(8, 40), (40, 8), (2, 8, 40)])
def test_orthogonalising_keeps_the_singular_vectors_alone(shape):
    matrices = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    np.testing.assert_allclose(orthogonalise(matrices), left @ right, atol=1e-3)
    assert not orthogonalise(0 * matrices).any()


@pytest.mark.parametrize("name", ["W0", "U1", "P", "projection"])
def test_muon_steps_as_far_in_a_weak_direction_as_in_a_strong_one(name):
    gradient = np.diag([10, 1]).astype(np.float32)
    moved, _ = Muon(0.1, 1.0)((0, name), np.zeros_like(gradient), gradient)
    np.testing.assert_allclose(moved, -0.1 * 2**0.5 * np.eye(2), atol=1e-3)
