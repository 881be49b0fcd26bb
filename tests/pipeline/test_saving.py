"""The component's own parses, through the ways of saving that need a pipeline."""

import json
import multiprocessing
import subprocess
import sys

import pytest
import spacy
from parsed import strings
from spacy.cli.apply import apply

from spacy_maxent_parser import StaleParseError

TEXTS = ["I saw the man with the telescope.\nIt rained.", "", "Go home!"]


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("maxent_parser", config={"preset": "fast", "n_best": 2})
    return nlp


def nbest(docs):
    return [[(str(p.tree), p.log_prob) for ps in doc._.parse_nbest for p in ps] for doc in docs]


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_several_processes(nlp, method, monkeypatch):
    monkeypatch.setattr(spacy.language, "mp", multiprocessing.get_context(method))
    assert nbest(nlp.pipe(TEXTS, n_process=2, batch_size=1)) == nbest(nlp.pipe(TEXTS))


def test_spacy_apply_is_read_where_no_model_is_loaded(nlp, tmp_path):
    nlp.to_disk(tmp_path / "model")
    (tmp_path / "in.jsonl").write_text(json.dumps({"text": TEXTS[0]}))
    apply(tmp_path / "in.jsonl", tmp_path / "out.spacy", str(tmp_path / "model"), "text", 1, 1)
    code = (
        "import spacy; vocab = spacy.blank('xx').vocab;"
        "(doc,) = spacy.tokens.DocBin().from_disk('out.spacy').get_docs(vocab);"
        "print(*doc._.parse_trees, sep='\\n')"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.splitlines() == strings(nlp(TEXTS[0]))


def test_parsing_again_mends_merged_tokens_and_redrawn_sentences(nlp):
    doc = nlp(TEXTS[0])
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    with pytest.raises(StaleParseError):
        strings(doc)
    doc[3].is_sent_start = True
    trees = nlp(doc)._.parse_trees
    assert "the_man" in str(trees[0])
    assert len(trees) == 3 and trees == [sent._.parse_tree for sent in doc.sents]
