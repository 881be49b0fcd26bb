import random

import pytest

from spacy_maxent_parser.treebank.node import Node
from spacy_maxent_parser.treebank.parseval import Parseval
from spacy_maxent_parser.treebank.reader import parse_tree


def random_tree(rng, size):
    nodes = [Node(rng.choice(["NN", "NN", "VB", ","]), word="w") for _ in range(size)]
    while len(nodes) > 1 or nodes[0].is_leaf:
        at = rng.randrange(len(nodes))
        span = slice(at, at + rng.randint(1, 3))
        nodes[span] = [Node(rng.choice(["NP", "ADVP", "PRT"]), nodes[span])]
    return nodes[0]


def naive_brackets(tree, gold):
    kept = [leaf for leaf, tag in zip(tree.leaves(), gold.tags()) if tag != ","]
    spans = [
        (node.label.replace("PRT", "ADVP"), [kept.index(x) for x in node.leaves() if x in kept])
        for node in tree.preorder()
        if node.children
    ]
    return [(label, words[0], words[-1] + 1) for label, words in spans if words]


def naive_counts(gold, guess):
    wanted, found = naive_brackets(gold, gold), naive_brackets(guess, gold)
    matched = sum(min(wanted.count(bracket), found.count(bracket)) for bracket in set(wanted))
    crossing = sum(any(a < c < b < d or c < a < d < b for _, c, d in wanted) for _, a, b in found)
    return matched, len(wanted), len(found), crossing


def f1(counts):
    return 200 * sum(c[0] for c in counts) / max(1, sum(c[1] + c[2] for c in counts))


def test_against_a_naive_scorer():
    rng = random.Random(0)
    sizes = [rng.choice([1, 2, 3, 5, 9, 40, 41]) for _ in range(120)]
    rows = [[random_tree(rng, size) for _ in range(rng.randint(2, 4))] for size in sizes]
    parseval = Parseval()
    for gold, guess, *others in rows:
        parseval.add(gold, guess, others)
    scores = parseval.scores()
    counts = [[naive_counts(gold, guess) for guess in guesses] for gold, *guesses in rows]
    for found, longest in ((scores, 41), (scores["up_to_40"], 40)):
        first = [row[0] for row, size in zip(counts, sizes) if size <= longest]
        matched, gold, guessed, crossing = map(sum, zip(*first))
        wanted = {
            "precision": 100 * matched / guessed,
            "recall": 100 * matched / gold,
            "f1": f1(first),
            "mean_crossing": crossing / len(first),
            "no_crossing": 100 * sum(c[3] == 0 for c in first) / len(first),
            "at_most_two_crossing": 100 * sum(c[3] <= 2 for c in first) / len(first),
            "exact_match": 100 * sum(c[0] == c[1] == c[2] for c in first) / len(first),
        }
        assert {key: found[key] for key in wanted} == pytest.approx(wanted)
    curve = [f1([max(row[:n], key=lambda c: f1([c])) for row in counts]) for n in (1, 2, 3)]
    assert [point["f1"] for point in scores["oracle_curve"]] == pytest.approx(curve)
    assert sum(row["matched"] for row in scores["by_label"].values()) == scores["matched"]


def test_gold_tags_decide_what_is_punctuation():
    gold = parse_tree("(S (NP (NN a) (PU -)) (VP (VB b)))")
    guess = parse_tree("(S (NP (NN a)) (VP (NN -) (NN b)))")
    usual, own = Parseval(), Parseval(["PU"])
    usual.add(gold, guess)
    own.add(gold, guess)
    assert (usual.scores()["matched"], own.scores()["matched"]) == (1, 3)
    assert own.scores()["tag_accuracy"] == 50
    assert usual.scores()["by_label"]["NP"]["f1"] == 0


def test_different_lengths_are_refused():
    with pytest.raises(ValueError, match="1 words, its parse 2"):
        Parseval().add(parse_tree("(S (X a))"), parse_tree("(S (X a) (X b))"))
