import json
import re

import pytest
from typer.testing import CliRunner

from spacy_maxent_parser.cli import app

HIGH = "(S (VP (VB See) (NP (NNS men)) (PP (IN with) (NP (NNS hats)))) (. .))"
LOW = "(S (VP (VB See) (NP (NP (NNS men)) (PP (IN with) (NP (NN hats))))) (. .))"
SHORT = "(S (VP (VB Go)))"


@pytest.fixture
def score(tmp_path):
    def score(gold, guess, *options):
        (tmp_path / "gold").write_text("\n".join(gold), "utf-8")
        (tmp_path / "guess").write_text("\n".join(guess), "utf-8")
        paths = str(tmp_path / "gold"), str(tmp_path / "guess")
        result = CliRunner().invoke(app, ["score", *paths, *options])
        return json.loads(result.stdout) if "--json" in options else result

    return score


def test_figures(score):
    scores = score([f"( {HIGH} )"], [f"(TOP {LOW})"], "--json")
    figures = [scores[key] for key in ("precision", "recall", "f1", "tag_accuracy")]
    assert figures == pytest.approx([500 / 6, 100, 1000 / 11, 75])
    table = score([HIGH], [LOW]).stdout
    assert re.search(r"F1 +90.91 +90.91\n", table) and re.search(r"NP +2 +3 +66.67", table)


def test_n_best_lists(score):
    guesses = [LOW, HIGH, "", SHORT, "", SHORT]
    scores = score([HIGH, SHORT, SHORT], guesses, "--n-best", "--json")
    assert [point["guessed"] for point in scores["oracle_curve"]] == [10, 9]
    assert scores["oracle"]["f1"] == 100


def test_top_is_no_bracket_unless_it_stands_for_frag(score):
    pieces = "(TOP (NP (NN a)) (NP (NN b)))"
    assert score(["(S (NP (NN a)) (NP (NN b)))"], [pieces], "--json")["guessed"] == 2
    assert score([pieces], [pieces.replace("TOP", "FRAG")], "--json")["f1"] == 100


def test_either_spelling_of_a_word_will_do(score):
    assert score(["(X (A ``) (B -LSB-))"], ["(X (A “) (B [))"], "--json")["f1"] == 100


def test_own_punctuation(score):
    trees = ["(S (A (N a) (PU .)))"], ["(S (A (N a)) (PU .))"]
    assert score(*trees, "--json")["f1"] == 50
    assert score(*trees, "--json", "--punctuation", "PU X")["f1"] == 100


@pytest.mark.parametrize(
    "gold, guess, message",
    [
        (
            [SHORT, HIGH],
            [SHORT, "", LOW.replace("men", "man")],
            "guess, line 3: .*gold, line 2.*'man'",
        ),
        ([SHORT, HIGH], [SHORT], "guess ends after 1 .*gold, line 2"),
        ([SHORT], [SHORT, SHORT], "gold ends after 1 .*guess, line 2"),
        ([SHORT], ["(())"], "guess, line 1"),
        ([], [], "no trees"),
    ],
)
def test_files_that_do_not_match(score, gold, guess, message):
    result = score(gold, guess)
    assert (result.exit_code, result.stdout) == (1, "")
    assert re.search(message, result.stderr)
