"""spaCy's own encoders in the dense term's slot."""

import pickle

import numpy as np
import pytest
import spacy
from small_training import (
    BILSTM,
    CNN,
    NAME,
    TREES,
    dense_term,
    examples_of,
    learn,
    log_probs,
    parsed,
    run,
    start,
    trained,
)

LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": CNN["width"]}


def with_cnn():
    return start(CNN)


def with_vectors():
    nlp, rng = spacy.blank("xx"), np.random.default_rng(0)
    for word in ("dog", "cat", "horse", "rained"):
        nlp.vocab.set_vector(word, rng.normal(size=8).astype("f"))
    return start(CNN | {"pretrained_vectors": True}, nlp=nlp)


def with_listener():
    nlp = spacy.blank("xx")
    nlp.add_pipe("tok2vec", config={"model": CNN})
    return start(LISTENER, nlp=nlp)


def weights(nlp):
    model = nlp.get_pipe("tok2vec" if "tok2vec" in nlp.pipe_names else NAME).model
    return [node.get_param("E").copy() for node in model.walk() if node.name == "hashembed"]


@pytest.mark.parametrize("make", [with_cnn, with_vectors, with_listener])
def test_it_trains_saves_reloads_and_goes_on(make, tmp_path):
    nlp, optimizer, examples = make()
    before = weights(nlp)
    learn(nlp, optimizer, examples)
    assert not np.array_equal(weights(nlp)[0], before[0])
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert parsed(loaded) == TREES
    assert log_probs(loaded) == pytest.approx(log_probs(nlp), abs=1e-4)
    assert log_probs(pickle.loads(pickle.dumps(loaded))) == log_probs(loaded)
    sparse = spacy.load(tmp_path, config={f"components.{NAME}.preset": "fast"})
    assert log_probs(sparse) != pytest.approx(log_probs(nlp), abs=1e-4)
    assert len(loaded("It  rained in May.\n\nFeed the old horse!")._.parse_trees) == 2

    resumed = spacy.load(tmp_path)
    learn(resumed, resumed.resume_training(), examples_of(resumed), 2)
    assert 0 < np.abs(weights(resumed)[0] - weights(nlp)[0]).max() < 0.01


def test_static_vectors_reach_the_parser():
    nlp, optimizer, examples = with_vectors()
    learn(nlp, optimizer, examples)
    before = log_probs(nlp)
    nlp.vocab.set_vector("dog", np.full(8, 5, "f"))
    assert log_probs(nlp)[0] != before[0]


def test_a_listener_can_be_replaced_by_a_tok2vec_of_its_own(tmp_path):
    nlp, optimizer, examples = with_listener()
    learn(nlp, optimizer, examples)
    nlp.to_disk(tmp_path / "shared")
    alone = spacy.load(tmp_path / "shared")
    alone.replace_listeners("tok2vec", NAME, ["model.tok2vec"])
    alone.remove_pipe("tok2vec")
    alone.to_disk(tmp_path / "alone")
    for copy in (alone, spacy.load(tmp_path / "alone")):
        assert log_probs(copy) == pytest.approx(log_probs(nlp), abs=1e-4)


@pytest.mark.parametrize("make", [with_vectors, with_listener])
def test_the_command_fine_tunes_it(make, tmp_path):
    nlp, optimizer, examples = make()
    learn(nlp, optimizer, examples)
    nlp.to_disk(tmp_path / "old")
    (trees := tmp_path / "a.trees").write_text("\n".join(TREES))
    options = "--fine-tune", tmp_path / "old", "--set", "training.max_steps=1"
    result = run("train", trees, "--dev", trees, "-o", tmp_path / "new", *options)
    assert result.exit_code == 0, result.output
    tuned = spacy.load(tmp_path / "new")
    assert tuned.pipe_names == [NAME] and parsed(tuned) == TREES
    assert tuned.vocab.vectors.n_keys == nlp.vocab.vectors.n_keys


def test_a_model_refuses_another_kind_of_encoder():
    nlp = spacy.blank("xx")
    parser = nlp.add_pipe(NAME, config={"model": dense_term(CNN)})
    parser.from_bytes(trained(BILSTM).get_pipe(NAME).to_bytes())
    with pytest.raises(ValueError, match="another kind of encoder"):
        nlp("It rained.")
