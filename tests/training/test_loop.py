"""Our own training loop: its schedule, its silver trees, and resuming after a kill."""

import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import spacy
import toy
from small_training import NAME, TREES, parsed, run

from spacy_maxent_parser.maxent import adagrad
from spacy_maxent_parser.store import parts
from spacy_maxent_parser.training import loop
from spacy_maxent_parser.training.learner import Learner
from spacy_maxent_parser.training.schedule import Schedule
from spacy_maxent_parser.training.tree_files import TreeFile
from spacy_maxent_parser.treebank.node import Node
from spacy_maxent_parser.treebank.reader import parse_tree

VERSION_2 = Path(__file__).parents[1] / "formats" / "2"
SILVER = "(S (NP (NNS Birds)) (VP (VBP sing) (ADVP (RB well))) (. .))"
MODEL = f"components.{NAME}.model"
SMALL = [f"--set={MODEL}.tok2vec.{name}=32" for name in ("embed_width", "width")]
SMALL += ["--set=training.batcher.size=20", "--set=training.optimizer.use_averages=true"]
ADAM = ["--set=training.optimizer.@optimizers=Adam.v1"]
MUON = ["--set=training.optimizer.use_averages=false"]  # the default config's own settings
KILLER = """
import os, signal, sys
from spacy_maxent_parser.cli import app
from spacy_maxent_parser.training import learner, loop

loop._SECONDS_BETWEEN_CHECKPOINTS, learn = 0, learner.Learner.learn

def learn_or_die(self, *args):
    if self.stage.startswith("step 6 "):
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return learn(self, *args)

learner.Learner.learn = learn_or_die
app(sys.argv[1:])
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gold.trees").write_text("\n".join(TREES * 2))
    (tmp_path / "silver.trees").write_text(f"{SILVER}\n" * 6)
    return [
        "train",
        "gold.trees",
        "--dev",
        "gold.trees",
        "--lang",
        "xx",
        "--silver",
        "silver.trees",
    ]


def model_of(result, folder):
    assert result.exit_code == 0, result.output
    return spacy.load(folder).get_pipe(NAME).to_bytes()


def test_each_kind_gets_its_passes_and_the_end_is_gold():
    lengths, schedule = [5] * 100 + [5] * 300, Schedule(4, silver_passes=1.5, gold_ending=0.25)
    steps = schedule.steps(lengths, [100, 300], n_steps=17, stretch=1, seed=0)
    order = np.concatenate(steps)
    assert list(map(len, steps)) == [50] * 17
    assert set(Counter(order[order < 100]).values()) == {4}
    assert Counter(Counter(order[order >= 100]).values()) == {1: 150, 2: 150}
    assert order[-99:].max() < 100 <= order[-105:].max()


def test_each_source_of_silver_trees_may_have_passes_of_its_own(command, monkeypatch):
    seen, learn = Counter(), Learner.learn

    def counting(self, sentences, *args):
        seen.update(sentence.words[0] for sentence in sentences)
        return learn(self, sentences, *args)

    monkeypatch.setattr(Learner, "learn", counting)
    Path("more.trees").write_text(f"{SILVER.replace('Birds', 'Frogs')}\n" * 4)
    command += ["--config", "fast", "--passes", 1, "--set=schedule.silver_passes=[3, 0.5]", "-o"]
    assert "was given 1 time" in run(*command, "one").stderr
    assert run(*command, "two", "--silver", "more.trees").exit_code == 0
    assert (seen["Feed"], seen["Birds"], seen["Frogs"]) == (2, 18, 2)


def test_the_sparse_model_winds_down_in_the_last_steps(command, monkeypatch):
    shares = []
    monkeypatch.setattr(Learner, "wind_down", lambda self, left: shares.append(left))
    steps = ["--set=training.max_steps=8", "--set=schedule.sparse_ending=0.5"]
    assert run(*command, *SMALL, *steps, "-o", "model").exit_code == 0
    assert shares == [1, 0.75, 0.5, 0.25]


def test_trees_come_back_from_disk_while_others_are_added():
    trees = TreeFile()
    for i, text in enumerate(TREES):
        trees.append(parse_tree(text))
        assert str(trees[i // 2]) == TREES[i // 2]
    assert list(map(str, trees)) == TREES and list(map(str, trees[::-2])) == TREES[::-2]


def test_silver_trees_are_learned(command):
    model_of(run(*command, "--config", "fast", "-o", "out"), "out")
    assert parsed(spacy.load("out"), [*TREES, SILVER]) == [*TREES, SILVER]


@pytest.mark.parametrize("optimizer", [ADAM, MUON, []], ids=["Adam", "Muon", "Muon with averages"])
def test_a_killed_run_resumes_to_the_same_model(command, optimizer, tmp_path):
    command += [*SMALL, *optimizer, "--passes", "4"]
    whole = model_of(run(*command, "-o", "whole"), "whole")
    killed = subprocess.run([sys.executable, "-c", KILLER, *command, "-o", "out"])
    assert killed.returncode and not (tmp_path / "out" / "config.cfg").exists()
    other = run(*command, "-o", "out", "--resume", "--set", "system.seed=1")
    assert other.exit_code == 1 and "had other trees or settings" in other.stderr
    result = run(*command, "-o", "out", "--resume")
    assert "Going on from step 5" in result.stderr and model_of(result, "out") == whole
    assert not list((tmp_path / "out").glob("checkpoints*"))


@pytest.fixture
def fail_at(monkeypatch):
    """Runs a command that checkpoints each step, and fails at the given one."""
    learn = Learner.learn

    def run_and_fail(step, *command):
        def learn_or_fail(self, *args):
            if self.stage.startswith(f"step {step} "):
                raise OSError("the power is off")
            return learn(self, *args)

        with monkeypatch.context() as patch:
            patch.setattr(loop, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
            patch.setattr(Learner, "learn", learn_or_fail)
            result = run(*command)
        assert "the power is off" in result.stderr
        return result

    return run_and_fail


def test_starting_afresh_keeps_the_checkpoint_until_the_run_has_ended(command, fail_at, tmp_path):
    command += ["--config", "fast", "-o", "out"]
    fail_at(5, *command)
    assert "kept until this run has finished" in fail_at(2, *command).stderr
    (tmp_path / "out" / ".killed.partial").mkdir()
    (next(tmp_path.glob("out/*/step-4")).parent / ".file.1.partial").touch()
    assert "Going on from step 4" in fail_at(5, *command, "--resume").stderr
    assert not list(tmp_path.glob("out/*/*.partial"))
    model_of(run(*command), "out")
    assert not [*tmp_path.glob("out/checkpoints*"), *tmp_path.rglob("*.partial")]


@pytest.mark.parametrize(
    "option, old, new",
    [("--head-rules", "* left", "* right"), ("--clusters", "01 dog", "10 dog")],
)
def test_resuming_notices_a_changed_file(command, fail_at, tmp_path, option, old, new):
    command += ["--config", "fast", option, "file", "-o", "out"]
    (tmp_path / "file").write_text(old)
    fail_at(3, *command)
    (tmp_path / "file").write_text(new)
    assert "had other trees or settings" in run(*command, "--resume").stderr


@pytest.mark.parametrize("config", ["default", "transformer"])
def test_fine_tuning_with_silver_trees_resumes_to_the_same_model(command, fail_at, config, request):
    """The base holds two models, as the bundled folder does."""
    request.getfixturevalue("tiny_encoder")
    base = shutil.copytree(VERSION_2 / "model", "base")
    both = {"default": VERSION_2 / "model", "transformer": VERSION_2 / "transformer"}
    old = parts.sharing({name: parts.read_folder(path / NAME) for name, path in both.items()})
    parts.write_models(old, Path(base, NAME))
    command += ["--fine-tune", base, "--config", config, "--encoder", VERSION_2 / "encoder"]
    command += ["--passes", 2, "--set=training.batcher.size=40", "--lang", "en"]
    whole = model_of(run(*command, "-o", "whole"), "whole")
    fail_at(4, *command, "-o", "out")
    result = run(*command, "-o", "out", "--resume")
    assert "Going on from step 3" in result.stderr and model_of(result, "out") == whole
    new = parts.from_bytes(whole)
    changed = [n for n in new if new[n]["dense"].checksum != old[n]["dense"].checksum]
    assert changed == [config] and spacy.load("out").get_pipe(NAME).holder.model().has_dense
    assert ("drops the model of the preset `transformer`" in result.stderr) == (config == "default")


def test_a_transformer_resumes_to_the_same_model(command, tiny_encoder, fail_at):
    command += [*SMALL, *MUON, "--passes", "3"]
    command += ["--config", "transformer", "--encoder", tiny_encoder]
    whole = model_of(run(*command, "-o", "whole"), "whole")
    assert "--resume goes on" in fail_at(4, *command, "-o", "out").stderr
    result = run(*command, "-o", "out", "--resume")
    assert "Going on from step 3" in result.stderr and model_of(result, "out") == whole


@pytest.mark.parametrize(
    "options, message",
    [
        ("--config paper", "--silver and --resume need"),
        ("--encoder some/name", "--encoder is for"),
        ("--set schedule.gold_ending=1", "gold_ending must be"),
        ("--set schedule.sliver_passes=1", "no setting sliver_passes"),
        ("--silver missing", "missing"),
    ],
)
def test_a_mistake_gets_one_message(command, options, message):
    result = run(*command, "-o", "out", *options.split())
    assert result.exit_code == 1 and message in result.stderr.partition("Error: ")[2]


def test_replacing_a_pipeline_is_announced(command):
    first, second = (run(*command, "--config", "fast", "--passes", 1, "-o", "out") for _ in "12")
    assert "will be replaced" in second.stderr and "will be replaced" not in first.stderr


def test_the_table_in_training_is_bounded(monkeypatch):
    trees = list(map(parse_tree, TREES))
    grammar = toy.Grammar.from_trees(trees, toy.TEMPLATES)
    events, sizes = toy.samples_of(grammar, trees * 5)[1][0].events, []
    for limit in (10**6, 8):
        monkeypatch.setattr(adagrad, "_MIN_ROW_LIMIT", limit)
        trainer = adagrad.AdaGrad(0.1, 0.0, max_predicates=2, seed=0)
        trainer.learn(events)
        sizes.append(len(trainer.checkpoint().arrays["keys"]))
    assert sizes[0] > 8 >= sizes[1] > 0


def test_the_corpus_is_never_in_memory_whole(command, tmp_path, monkeypatch):
    n_trees, alive, read = 6000, Counter(), TreeFile._item

    class Counted(Node):
        def __del__(self):
            alive["now"] -= 1

    def counted(self, record):
        alive["now"] += 1
        alive["most"] = max(alive["most"], alive["now"])
        root = read(self, record)
        return Counted(root.label, root.children)

    monkeypatch.setattr(TreeFile, "_item", counted)
    (tmp_path / "silver.trees").write_text(f"{SILVER}\n" * n_trees)
    result = run(*command, "--config", "fast", "--set=schedule.silver_passes=0.1", "-o", "out")
    assert result.exit_code == 0, result.output
    assert 0 < alive["most"] < 0.6 * n_trees
