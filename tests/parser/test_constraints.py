"""Constraints in the core: exactly the trees that obey them, and no dead end for any beam."""

import random

import numpy as np
import pytest
import toy

from spacy_maxent_parser.parser.constraints import Phrase, constrain
from spacy_maxent_parser.parser.search import Batch, SearchSettings, search
from spacy_maxent_parser.treebank.nbest import CHILDREN, END, START, SYMBOL, flatten


def draw(rng, actions, tree):
    """Some of what the tree has: tags, phrases, and a root label."""
    rows = flatten(tree, actions.tag_ids, actions.label_ids).tolist()
    share = rng.choice([0.2, 0.5, 1])
    tags = [row[SYMBOL] if rng.random() < share else -1 for row in rows if not row[CHILDREN]]
    root = rng.choice([None, tree.label])
    phrases, labels = [], {(0, len(tags)): {root} - {None}}
    for row in rows:
        if row[CHILDREN] and rng.random() < share:
            held = labels.setdefault((row[START], row[END]), set())
            label = actions.labels[row[SYMBOL]]
            label = rng.choice([None, label, label]) if len(held) < actions.max_unary else None
            held |= {label} - {None}
            phrases.append(Phrase(row[START], row[END], label))
    return np.array(tags, np.int32), phrases, root


def obeying(actions, parses, tags, phrases, root):
    """Whether each parse of one sentence obeys."""
    nodes, starts = parses.nodes, parses.offsets[:-1]
    is_leaf = nodes[:, CHILDREN] == 0
    found = nodes[is_leaf, SYMBOL].reshape(-1, len(tags))
    obeys = ((found == tags) | (tags < 0)).all(axis=1)
    for start, end, label, _ in phrases:
        fits = ~is_leaf & (nodes[:, START] == start) & (nodes[:, END] == end)
        fits &= label is None or nodes[:, SYMBOL] == actions.label_symbols[label]
        obeys &= np.logical_or.reduceat(fits, starts)
    return obeys & (root is None or nodes[starts, SYMBOL] == actions.label_symbols[root])


@pytest.mark.parametrize(
    "n, labels, max_unary", [(1, "ABC", 3), (2, "AB", 2), (3, "AB", 1), (4, "A", 1)]
)
def test_an_unbounded_beam_finds_the_trees_that_obey_and_no_others(n, labels, max_unary):
    rng, grammar = random.Random(n), toy.grammar(labels, max_unary)
    actions, words = grammar.actions, ["unseen"] * n if n < 3 else ["dogs"] * n
    trees = [toy.random_tree(rng, actions, words) for _ in range(12)]
    model, batch = toy.random_model(grammar, trees), Batch.of(grammar, [words])
    settings = SearchSettings(10**6, 10**6)
    everything = search(grammar, model, batch, settings)
    for tree in trees:
        tags, phrases, root = draw(rng, actions, tree)
        tags = tags if n < 3 else np.minimum(tags, 0)
        given = constrain(actions, [n], tags, [phrases], [root])
        parses = search(grammar, model, batch, settings, given=given)
        assert obeying(actions, parses, tags, phrases, root).all()
        expected = everything.log_probs[obeying(actions, everything, tags, phrases, root)]
        np.testing.assert_allclose(parses.log_probs, expected, atol=1e-5)


@pytest.mark.parametrize("max_unary", [1, 2, 3])
@pytest.mark.parametrize(
    "settings",
    [SearchSettings(1, margin=0), SearchSettings(4, 4, 0.5), SearchSettings(2, 5, table_4=True)],
)
def test_any_beam_finds_a_parse_that_obeys(max_unary, settings):
    rng, grammar = random.Random(max_unary), toy.grammar("ABCD", max_unary, max_unary == 2)
    actions = grammar.actions
    sentences = [rng.choices(list(toy.TAGS_OF), k=rng.randint(1, 12)) for _ in range(120)]
    trees = [toy.random_tree(rng, actions, words) for words in sentences]
    model = toy.random_model(grammar, trees)
    for tree, words in zip(trees, sentences):
        tags, phrases, root = draw(rng, actions, tree)
        given = constrain(actions, [len(words)], tags, [phrases], [root])
        parses = search(grammar, model, Batch.of(grammar, [words]), settings, given=given)
        assert obeying(actions, parses, tags, phrases, root).all(), (str(tree), phrases, root)
        assert parses.log_probs.min() > -1e20


@pytest.mark.parametrize(
    "phrases, root, message",
    [
        ([Phrase(0, 2, None, "One"), Phrase(1, 3, None, "two")], None, "One and two cross"),
        ([Phrase(2, 4, None, "It")], None, "It does not lie within"),
        ([Phrase(0, 2, "N", "It")], None, "It has the label 'N', which the model lacks"),
        ([], "S", "root_label has the label 'S'"),
        ([Phrase(0, 3, "A", "It")], "B", "It is given too many labels"),
    ],
)
def test_constraints_that_cannot_hold(phrases, root, message):
    with pytest.raises(ValueError, match=message):
        constrain(toy.grammar().actions, [3], None, [phrases], [root])
