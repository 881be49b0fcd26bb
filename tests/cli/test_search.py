import sys

import pytest
from parsed import TREES
from typer.testing import CliRunner

from spacy_maxent_parser.cli import app

FILE = f"( {TREES[0]} )\n(TOP {TREES[1]})\n"


def run(*args, text=None):
    return CliRunner().invoke(app, ["search", *map(str, args)], input=text)


@pytest.mark.parametrize("text", [FILE, FILE.replace(" (", "\n  ("), "*x* a header *x*\n\n" + FILE])
def test_trees_are_recognised_in_files_and_on_standard_input(text, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    expected = "(NP (PRP I))\n(NP (PRP It))\n"
    assert run("NP $ VP", tmp_path).stdout == run("NP $ VP", text=text).stdout == expected


def test_words_of_the_matches():
    assert run("NP < DT", "-f", "text", text=FILE).stdout == "the man\nthe telescope\n"


def test_a_last_backslash_does_not_escape_its_bracket():
    assert run("X", text="(S (X (SYM \\)) (. .))").stdout == "(X (SYM \\ ))\n"


def test_text_is_parsed_first():
    text = "(See (a) below.)\n\nThe dog barked."
    assert (
        run("NP < (NN < dog)", "--preset", "fast", text=text).stdout == "(NP (DT The) (NN dog))\n"
    )


def test_a_bad_pattern_is_refused_before_any_input():
    result = run("NP <", text="")
    assert result.exit_code == 1 and "not a tgrep pattern" in result.stderr


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk.tgrep", None)
    result = run("VP < SBAR", text=FILE)
    assert result.exit_code == 1 and "spacy-maxent-parser[nltk]" in result.stderr
