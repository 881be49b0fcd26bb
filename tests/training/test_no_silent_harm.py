"""Training loses nothing, and makes nothing worse, without saying so."""

import shutil

import pytest
import spacy
from pipelines import TINY, results
from small_training import BILSTM, NAME, SAMPLE, TREES, examples_of, learn, parsed, run, start
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Adam

from spacy_maxent_parser import evaluate, read_brackets, train, tune
from spacy_maxent_parser.training import search_tuning
from spacy_maxent_parser.training.mixing import Mixing
from spacy_maxent_parser.training.tokenizer import PoorTokenizerWarning
from spacy_maxent_parser.treebank.reader import read_trees

VERSION_2 = TINY.parents[1] / "2" / "model"
PRESETS = ("fast", "balanced")
TYPO = "(S (NPP (PRP It)) (VP (VBDD fell)) (. .))"
CHINESE = ["(IP (NP (NN 学生)) (VP (VV 喜欢) (NP (NN 音乐))) (PU 。))"]


def entities(nlp):
    words, tags = ["Ann", "left"], ["NNP", "VBD"]
    gold = Doc(nlp.vocab, words=words, tags=tags, ents=["B-PERSON", "O"])
    return [Example(Doc(nlp.vocab, words=words), gold)] * 2


def test_training_another_component_leaves_the_bundled_parser_whole():
    nlp = spacy.blank("en")
    parser = nlp.add_pipe(NAME, config={"preset": "accurate"})
    nlp.add_pipe("ner")
    before, examples = results(nlp.get_pipe(NAME)(nlp.make_doc("We saw it."))), entities(nlp)
    optimizer = nlp.initialize(lambda: examples)
    assert nlp.update(examples, sgd=optimizer)["ner"] > 0
    assert not parser.holder.has_own_model and results(nlp("We saw it.")) == before
    assert "reranker" in parser.holder.parts() and "transformer" in parser.holder.models()


def test_momentum_moves_nothing_in_a_step_without_trees():
    nlp, optimizer, examples = start(BILSTM)
    learn(nlp, optimizer, examples, 2)
    before = nlp.get_pipe(NAME).to_bytes()
    nlp.update(entities(nlp), sgd=optimizer)
    assert nlp.get_pipe(NAME).to_bytes() == before


def test_fine_tuning_reports_its_scores_new_labels_and_losses(tmp_path):
    base = spacy.load(VERSION_2)
    base.add_pipe("sentencizer")
    base.to_disk(tmp_path / "base")
    (trees := tmp_path / "a.trees").write_text("\n".join([*TREES, TYPO]))
    options = "--fine-tune", tmp_path / "base", "--config", "fast", "-o", tmp_path / "out"
    said = run("train", trees, "--dev", trees, *options).stderr
    assert "New label NPP, which the trees have 1 time: (NPP (PRP It))" in said
    assert "New tag VBDD" in said and said.count("New ") == 2
    for lost in ("network is dropped", "drops the reranker", "without 'sentencizer'"):
        assert lost in said
    [scores] = [line.split() for line in said.splitlines() if line.startswith("F1 on 5 dev trees")]
    assert float(scores[5]) < float(scores[-2]) and "worse" not in said


def test_fine_tuning_that_does_harm_says_so(capsys):
    base = train(docs := read_brackets(spacy.Vocab(), TREES * 2), docs, config="fast", lang="xx")
    flat = read_brackets(spacy.Vocab(), [tree.replace("(NP", "(VP") for tree in TREES * 4])
    train(flat, docs, fine_tune=base)
    assert "has made the parser worse" in capsys.readouterr().err
    assert parsed(base) == TREES


def test_an_update_warns_of_new_labels_and_dropped_parts(caplog):
    nlp = spacy.load(VERSION_2)
    nlp.update(examples_of(nlp, [TYPO]))
    assert "NPP, VBDD" in caplog.text and "drops the reranker" in caplog.text


def test_a_config_for_fine_tuning_sets_the_sparse_models_training():
    block = f"initialize.components.{NAME}"
    docs, changes = read_brackets(spacy.Vocab(), TREES), {f"{block}.optimizer.learn_rate": 0.03}
    nlp = train(docs, docs, fine_tune=VERSION_2, config="corrections", passes=1, overrides=changes)
    recipe = nlp.get_pipe(NAME).holder.model().recipe
    assert (recipe.optimizer["learn_rate"], recipe.optimizer["max_predicates"]) == (0.03, 900)
    assert recipe.augment == 0 and recipe.optimizer["inertia"] > 1
    with pytest.raises(ValueError, match="is for a new model"):
        train(docs, docs, fine_tune=VERSION_2, overrides={f"{block}.templates": "paper"})


def test_a_small_dev_set_does_not_replace_the_confidence():
    docs = read_brackets(spacy.Vocab(), TREES * 3)
    nlp = train(docs, docs, fine_tune=VERSION_2, passes=1)
    new, old = (each.get_pipe(NAME).holder.parts() for each in (nlp, spacy.load(VERSION_2)))
    assert new["confidence"].checksum == old["confidence"].checksum
    assert new["reranker"].checksum != old["reranker"].checksum


def test_the_generative_models_add_to_their_counts_unless_told_to_recount():
    docs = read_brackets(spacy.Vocab(), TREES * 3)

    def n_words(**options):
        nlp = train(docs, docs, fine_tune=VERSION_2, passes=1, **options)
        return len(nlp.get_pipe(NAME).holder.model().system("charniak").vocabulary.words)

    assert n_words() > 100 > n_words(overrides={"fine_tuning.recount": True}) > 10


def test_a_network_that_has_learned_little_counts_for_little():
    trees = list(map(str, read_trees(SAMPLE / "train.mrg")))
    nlp, optimizer, examples = start(BILSTM, trees)
    learn(nlp, optimizer, examples, 3)
    scores = {preset: evaluate(nlp, SAMPLE / "dev.mrg", preset=preset)["f1"] for preset in PRESETS}
    holder = nlp.get_pipe(NAME).holder
    assert scores["balanced"] >= scores["fast"] - 1 and holder.model().tuning.dense_weight < 0.1


def test_tuning_turns_down_a_network_that_does_harm(monkeypatch):
    monkeypatch.setattr(search_tuning, "MIN_WORDS", 1)
    nlp, optimizer, examples = start(BILSTM, list(map(str, read_trees(SAMPLE / "train.mrg"))))
    learner = nlp.get_pipe(NAME).holder.training.learner
    learner.mixing = None
    learn(nlp, Adam(1.0), examples, 2)  # far too fast
    before = evaluate(nlp, SAMPLE / "dev.mrg")["f1"]
    tune(nlp, SAMPLE / "dev.mrg")
    fast, balanced = (evaluate(nlp, SAMPLE / "dev.mrg", preset=p)["f1"] for p in PRESETS)
    assert nlp.get_pipe(NAME).holder.model().tuning.dense_weight < 0.2
    assert balanced >= fast - 2 > before  # a point is three phrases, and the searches differ


def test_the_networks_share_grows_with_its_learning_and_the_treebank():
    def share(n_words, dense_loss, is_pretrained=False):
        mixing = Mixing(n_words, is_pretrained)
        mixing.observe(n_words, n_words, dense_loss * n_words)
        mixing.observe(n_words, 0, dense_loss * n_words)  # the sparse model has memorised the trees
        return mixing.dense_share

    assert [share(10**6, loss) for loss in (9, 2.2, 1)] == [0.02, 0.42, 0.7]
    assert (share(5000, 1), share(5000, 1, is_pretrained=True)) == (0.3, 0.85)


def test_words_that_the_tokenizer_cannot_make_get_a_warning():
    with pytest.warns(PoorTokenizerWarning, match="For the word '学生' it gives '学 | 生'"):
        start(trees=CHINESE, nlp=spacy.blank("zh"))


def test_docs_of_a_language_give_the_pipeline_its_tokenizer():
    docs = read_brackets(spacy.blank("zh").vocab, CHINESE * 9)
    nlp = train(docs, docs, config="fast", passes=2)
    assert [str(tree) for tree in nlp("学生喜欢音乐。")._.parse_trees] == CHINESE


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize(
    "name",
    ["tokenizer", "meta.json", "config.cfg"]
    + [
        f"vocab/{name}"
        for name in ("strings.json", "vectors", "vectors.cfg", "key2row", "lookups.bin")
    ],
)
def test_a_file_of_spacys_that_is_cut_short_is_named(tmp_path, name, share):
    path = shutil.copytree(VERSION_2, tmp_path / "model") / name
    path.write_bytes((data := path.read_bytes())[: int(share * len(data))])
    (tmp_path / "a.txt").write_text("It rained.")
    result = run("parse", tmp_path / "a.txt", "--model", tmp_path / "model")
    assert result.exit_code == 1 and str(path) in result.stderr
