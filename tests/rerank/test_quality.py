"""The bundled reranker and confidence, on test trees: both were fitted on the dev sets."""

from functools import cache

import numpy as np
import pytest
from pipelines import pipeline
from spacy.tokens import Doc, Span

from spacy_maxent_parser.doc.gold import make_gold_doc
from spacy_maxent_parser.treebank.parseval import Parseval
from spacy_maxent_parser.treebank.reader import parse_tree, read_trees
from spacy_maxent_parser.treebank.words import unescape

EVERY = 2  # a smaller sample hides what reranking gains
LONG = 10  # words; shorter sentences recur by chance


def phrases(tree):
    return [node for node in tree.subtrees() if not node.is_leaf]


@cache
def held_out_trees(treebanks):
    return list(read_trees([treebanks / "clean" / "masc-test.trees"]))[::EVERY]


@cache
def scored(treebanks, **config):
    """F1, and each phrase's confidence with whether the gold tree has it."""
    nlp, parseval, judged = pipeline(**config), Parseval(), []
    tags = nlp.get_pipe("maxent_parser").holder.model().grammar.actions.tags
    for gold in held_out_trees(treebanks):
        words, known = list(map(unescape, gold.words())), make_gold_doc(nlp.vocab, gold)
        wanted = {(n.start, n.end, n.label) for n in phrases(known._.parse_trees[0])}
        doc = Doc(nlp.vocab, words, tags=[tag if tag in tags else "" for tag in gold.tags()])
        doc.spans["gold"] = [Span(doc, *phrase) for phrase in wanted if phrase[2] == "NP"]
        (tree,) = nlp(doc)._.parse_trees
        parseval.add(gold, parse_tree(str(tree)))
        judged += [(n.confidence, (n.start, n.end, n.label) in wanted) for n in phrases(tree)]
    return parseval.scores()["f1"], np.array(judged)


@pytest.mark.parametrize(
    "config", [{"preset": "accurate"}, {"use_tags": True}, {"spans_key": "gold"}], ids=str
)
def test_reranking_gold_tags_and_gold_nps_each_raise_f1(treebanks, config):
    assert scored(treebanks, **config)[0] > scored(treebanks)[0]


def test_the_transformer_is_the_most_accurate_and_is_calibrated(treebanks):
    pytest.importorskip("tokenizers", reason="needs the extra `encoder`")
    f1, judged = scored(treebanks, preset="transformer")
    assert f1 > scored(treebanks, preset="accurate")[0] + 2
    assert judged[:, 0].mean() == pytest.approx(judged[:, 1].mean(), abs=0.03)


@pytest.mark.parametrize("config", [{}, {"preset": "accurate"}, {"beam_width": 1}], ids=str)
def test_confidence_tells_right_phrases_from_wrong(treebanks, config):
    confidence, is_right = scored(treebanks, **config)[1].T
    assert confidence.mean() == pytest.approx(is_right.mean(), abs=0.04)
    assert is_right[confidence < 0.6].mean() < 0.6 < 0.9 < is_right[confidence > 0.9].mean()


def test_nothing_was_fitted_on_these_trees(treebanks):
    dev = read_trees([treebanks / "clean" / "masc-dev.trees"])
    fitted_on = {tuple(tree.words()) for tree in dev}
    long = [words for tree in held_out_trees(treebanks) if len(words := tuple(tree.words())) > LONG]
    assert np.mean([words in fitted_on for words in long]) < 0.05
