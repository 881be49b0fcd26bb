"""The scripts that join and teach the bundled model's parts."""

import runpy

import pytest
import spacy
from small_training import BILSTM, NAME, ROOT, TREES, log_probs, trained


def script(name):
    return runpy.run_path(str(ROOT / "scripts" / f"{name}.py"))


def load(folder, **settings):
    return spacy.load(folder, config={"components": {NAME: settings}})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pipelines")
    trained(BILSTM).to_disk(folder / "network")
    trained(trees=TREES * 2).to_disk(folder / "sparse")
    trained(trees=TREES[:1]).to_disk(folder / "other labels")
    return folder


def test_an_assembled_pipeline_has_the_sparse_model_of_another(folder, tmp_path):
    assemble = script("assemble")["main"]
    assemble(folder / "network", folder / "sparse", tmp_path)
    wanted, old = (log_probs(load(folder / name, preset="fast")) for name in ("sparse", "network"))
    assert log_probs(load(tmp_path, preset="fast")) == wanted != old
    assert log_probs(load(tmp_path)) != wanted
    with pytest.raises(SystemExit, match="other tags, labels or clusters"):
        assemble(folder / "network", folder / "other labels", tmp_path)


def test_assembling_may_keep_only_the_longest_embeddings(folder, tmp_path):
    def lengths(path):
        with load(path).get_pipe(NAME).holder.parts()["dense"].opened() as part:
            rows = (part.arrays["E"].astype(float) ** 2).sum(axis=1)
            return dict(zip(part.arrays["vocabulary"].tolist(), rows))

    script("assemble")["main"](folder / "network", folder / "sparse", tmp_path, rows=5)
    old, new = lengths(folder / "network"), lengths(tmp_path)
    assert len(new) == 5 and new.items() < old.items()
    assert min(new.values()) >= max(old[key] for key in old.keys() - new.keys())
    assert log_probs(load(tmp_path))


def test_the_teacher_is_asked_about_the_doubtful_sentences():
    teach = script("teach")
    texts = [
        "She opened the door.",
        "Old men and women police can fish by the river bank charges.",
        "12 ( 3 ) -- 4 , 5 % 7",
        "We like it.",
    ]
    trees = [doc._.parse_trees[0] for doc in teach["student"]().pipe(texts)]
    doubtful, others = teach["divide"](trees, 0.2)
    assert [tree.text for tree in doubtful] == [texts[1]] and len(others) == 3
