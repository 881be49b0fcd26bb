"""Tables, concordances and files, through the commands."""

import csv
import functools
import io
import json
import sys
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import nltk
import pytest
from parsed import TREES, two_sentences
from spacy.vocab import Vocab
from typer.testing import CliRunner

from spacy_maxent_parser import read_brackets
from spacy_maxent_parser.cli import app
from spacy_maxent_parser.corpus import jobs, trees
from spacy_maxent_parser.model.pipelines import load_pipeline
from spacy_maxent_parser.output.parses import Printer
from spacy_maxent_parser.store.versions import JSON_LINES, SEARCH_LINES
from spacy_maxent_parser.treebank.formats.json_lines import VERSIONS

ESSAYS = """id,text,C,score
007,"My mother-in-law went. It rained, and we stayed.",=1+1,-2.5
b,,x,3
c,We saw  the real-time clock.,y,4
"""
PSD = "( (IP-MAT (NP-SBJ *T*-1) (NP-OB1 (NPR-N Hans)) (VBDI kom)) (ID a.1))"


@functools.cache
def fast_pipeline(model, **settings):
    return load_pipeline(model, **{**settings, "preset": "fast"})


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    def load(model, **settings):
        return fast_pipeline(model, **{name: value for name, value in settings.items() if value})

    for module in (jobs, trees):
        monkeypatch.setattr(module, "load_pipeline", load)
    monkeypatch.chdir(tmp_path)
    Path("essays.csv").write_text(ESSAYS)


def run(*args, text=None):
    result = CliRunner().invoke(app, list(args), input=text)
    assert result.exit_code == 0, (result.stderr, result.exception)
    return result


def table(*args, text=None):
    return list(csv.DictReader(io.StringIO(run(*args, text=text).stdout)))


def cells(row, names):
    return [row[name] for name in names.split()]


def test_complexity_has_a_row_for_each_record_with_its_other_columns():
    first, empty, _ = table("complexity", "essays.csv")
    assert list(first)[:6] == ["file", "id", "input_C", "score", "W", "S"] and len(first) == 27
    assert cells(first, "id input_C score") == ["007", "'=1+1", "-2.5"]
    assert cells(first, "W S C T MLS MLT") == ["8", "2", "3", "3", "4.0", "2.6667"]
    assert cells(empty, "id W MLS CN/C") == ["b", "0", "", ""]
    [whole] = table("complexity", "essays.csv", "--by", "file")
    assert cells(whole, "file W S") == ["essays.csv", "13", "3"] and len(whole) == 24


def test_corrected_trees_give_the_figures_of_their_text():
    run("parse", "essays.csv", "-o", "essays.trees")
    text, given = table("complexity", "essays.csv", "essays.trees", "--by", "file")
    assert {**text, "file": "essays.trees"} == given


def test_records_may_differ_in_their_keys():
    lines = '{"text": "Go."}\n{"text": "Go.", "tags": ["a"], "n": null}'
    rows = table("complexity", text=lines)
    assert [cells(row, "line tags n W") for row in rows] == [
        ["1", "", "", "1"],
        ["", '["a"]', "", "1"],
    ]


def test_the_listed_phrases_are_those_counted():
    [counts] = table("complexity", "essays.csv", "--by", "file")
    rows = table("complexity", "essays.csv", "--phrases")
    names = [row["structure"] for row in rows]
    assert all(
        names.count(name) == int(counts[name])
        for name in ["S", "VP", "C", "T", "DC", "CT", "CP", "CN"]
    )
    clauses = [row["match"] for row in rows if row["structure"] == "C" and row["id"] == "007"]
    assert clauses == ["My mother-in-law went.", "It rained", "we stayed"]


def test_text_stays_text_in_a_workbook():
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in (["id", "text", "age", "note"], ["007", "Go.", 12, "#N/A"]):
        book.active.append(row)
    book.save("in.xlsx")
    Path("odd.jsonl").write_text('{"id": "=1+1", "text": "", "note": "a\\u000bb"}')
    run("complexity", "in.xlsx", "odd.jsonl", "-o", "out.xlsx")
    header, first, second = openpyxl.load_workbook("out.xlsx").active.rows
    assert [cell.value for cell in header[:5]] == ["file", "id", "age", "note", "W"]
    assert [cell.value for cell in first[:5]] == ["in.xlsx", "007", 12, "#N/A", 1]
    assert [(cell.value, cell.data_type) for cell in (second[1], second[3])] == [
        ("=1+1", "s"),
        ("a_x000B_b", "s"),
    ]
    assert second[-1].value is None


def test_a_workbook_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    result = CliRunner().invoke(app, ["complexity", "essays.csv", "-o", "a.xlsx"])
    assert "[office]" in result.stderr and not Path("a.xlsx").exists()


def test_a_concordance_has_context_place_names_and_columns():
    pattern = "NP < DT=left <- __=last ?< CC=joiner"
    assert table("search", "--tregex", pattern, "essays.csv", "-f", "csv") == [
        {
            **{"file": "essays.csv", "line": "4", "sentence": "3"},
            **{"left": "We saw", "match": "the real-time clock", "right": ".", "label": "NP"},
            **{"node_left": "the", "last": "clock", "joiner": ""},
            **{"id": "c", "C": "y", "score": "4"},
        }
    ]
    [row] = table("search", "--tregex", "PP", "-f", "csv", text=TREES[0])
    assert cells(row, "left match right") == ["I saw the man", "with the telescope", "."]


def test_counts_are_by_file_unless_by_record_is_asked():
    search = ["search", "--tregex", "VBD", "essays.csv"]
    assert run(*search, "--count").stdout == "file,words,sentences,matches\nessays.csv,16,3,4\n"
    rows = table(*search, "--count", "--by", "record")
    assert [cells(row, "id score matches") for row in rows] == [
        ["007", "-2.5", "3"],
        ["b", "3", "0"],
        ["c", "4", "1"],
    ]
    assert table(*search, "--by", "record") == rows


def test_matches_are_printed_as_typed():
    printed = run("search", "NP < DT", "essays.csv", "-f", "text").stdout
    assert printed == "the real-time clock\n"


@pytest.mark.parametrize(
    "pattern, found", [("RB < n't", "n’t"), (unicodedata.normalize("NFD", "__ < café"), "café")]
)
def test_a_pattern_matches_either_spelling(pattern, found):
    options = ["--tregex", "--no-where", "-f", "text"]
    assert run("search", pattern, *options, text="I don’t know the café.").stdout == f"{found}\n"


@pytest.mark.parametrize("essay", ["The dog barked.\n\n{}\n", "{}\n\nThe dog barked.\n"])
def test_an_essay_that_quotes_a_tree_is_an_essay(essay):
    text = essay.format(TREES[0])
    result = run("search", "NP < (NN < dog)", "-f", "text", text=text)
    assert result.stdout == "The dog\n" and "--input-format trees" in result.stderr
    assert run("draw", text=text).stdout.startswith("I saw the man")


def test_trees_under_a_header_are_trees():
    result = run("search", "PP", "--count", text="Do not copy.\n\n" + f"{TREES[0]}\n" * 3)
    assert result.stdout.endswith(",21,3,3\n") and "--input-format text" in result.stderr


def test_trees_after_their_ids_are_no_prose():
    result = run("search", "PP", "--count", text=f"first {TREES[0]}\nsecond {TREES[1]}\n")
    assert result.stdout.endswith(",9,2,1\n") and not result.stderr


def test_draw_takes_text():
    run("parse", "essays.csv", "-o", "essays.trees")
    assert run("draw", "essays.csv").stdout == run("draw", "essays.trees").stdout
    assert "NP-SBJ" in run("draw", "--functions", text="It rained.").stdout


def test_json_lines_give_back_their_trees():
    text = 'She said "no" (twice) \\ to me.'
    for name in ("a.jsonl", "a.trees"):
        run("parse", "-o", name, text=text)
    run("convert", "a.jsonl", "-o", "b.trees")
    assert Path("b.trees").read_text() == Path("a.trees").read_text()
    assert run("draw", "a.jsonl").stdout == run("draw", "a.trees").stdout
    run("search", "--tregex", "ROOT", "a.trees", "-o", "b.jsonl")
    assert run("draw", "b.jsonl").stdout == run("draw", "a.trees").stdout
    assert {"parse_format": JSON_LINES.current, "search_format": SEARCH_LINES.current} == VERSIONS


def test_binary_trees_read_back_to_the_originals():
    original = "".join(f"(TOP {tree})\n" for tree in [*TREES, "(NP (NN a) (NN |<>) (, ,) (NN b))"])
    Path("a.trees").write_text(original)
    run("convert", "a.trees", "--binarize", "-o", "b.trees")
    for line, expected in zip(Path("b.trees").read_text().splitlines(), original.splitlines()):
        tree = nltk.Tree.fromstring(line)
        assert max(map(len, tree.subtrees())) == 2
        tree.un_chomsky_normal_form()
        assert tree == nltk.Tree.fromstring(expected)
    run("convert", "b.trees", "-o", "c.trees")
    assert Path("c.trees").read_text() == original


def test_corpus_search_files_are_pointed_to_their_profile():
    Path("a.psd").write_text(PSD)
    assert "--profile psd" in run("convert", "a.psd", "-o", "a.trees").stderr
    assert "psd" not in run("convert", "a.psd", "--profile", "psd", "-o", "a.trees").stderr
    for text in (PSD, "(S (NP (NPR Hans-hans)) (VBD kom-koma))"):
        with pytest.warns(UserWarning, match='read_treebank.*profile="psd"'):
            read_brackets(Vocab(), text)


def test_the_outputs_name_chooses_a_format_that_we_have():
    assert not run("parse", "essays.csv", "-o", "a.svg").stderr
    assert len(ElementTree.parse("a.svg").getroot().findall("{*}g")) == 3
    assert not run("search", "PP", "-o", "a.csv", text=TREES[0]).stderr
    assert Path("a.csv").read_text().startswith("file,line,sentence,left,match,right,label\n")


@pytest.mark.parametrize(
    "command, name",
    [
        ("parse", "a.csv"),
        ("parse", "a.xlsx"),
        ("parse", "a.json"),
        ("parse -f penn", "a.html"),
        ("search NP", "a.svg"),
        ("search NP --count", "a.json"),
        ("draw", "a.csv"),
    ],
)
def test_any_other_name_gets_the_usual_output_and_a_warning(command, name):
    assert f"-o {name}: the file gets" in run(*command.split(), "essays.csv", "-o", name).stderr
    assert Path(name).read_text() == run(*command.split(), "essays.csv").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_a_private_file_stays_private():
    Path("a.txt").touch(0o600)
    run("draw", "-o", "a.txt", text=TREES[0])
    assert Path("a.txt").stat().st_mode & 0o777 == 0o600 and Path("a.txt").read_text()


def test_no_essay_of_a_folder_is_left_out_in_silence():
    Path("b.pdf").write_text("%PDF-1")
    assert "leaves out 1 of its files, starting with b.pdf" in run("complexity", ".").stderr


def test_xml_treebanks_are_trees_to_every_command():
    Path("a.xml").write_text(
        '<alpino_ds>\n<node cat="top"><node cat="np" rel="--">'
        '<node begin="0" end="1" pt="n" word="regen"/></node></node>\n</alpino_ds>'
    )
    run("convert", "a.xml", "-o", "a.trees")
    drawn = run("draw", "a.xml")
    assert "regen" in drawn.stdout and drawn.output == run("draw", "a.trees").stdout
    assert run("search", "np", "--count", "a.xml").output.endswith("matches\na.xml,1,1,1\n")


def test_a_word_file_in_a_folder_is_read_and_its_lock_is_not():
    docx = pytest.importorskip("docx")
    Path("in").mkdir()
    document = docx.Document()
    document.add_paragraph("It rained.")
    document.save("in/a.docx")
    Path("in/~$a.docx").write_text("locked")
    Path("in/b.txt").write_text("It rained.")
    first, second = map(json.loads, run("parse", "in", "-f", "jsonl").stdout.splitlines())
    assert first == {**second, "file": str(Path("in/a.docx"))}


@pytest.mark.parametrize("command", ["parse", "search NP", "complexity", "draw"])
def test_the_encoder_reaches_the_pipeline(monkeypatch, command):
    def load(model, encoder, **settings):
        raise ValueError(f"asked for {encoder}")

    for module in (jobs, trees):
        monkeypatch.setattr(module, "load_pipeline", load)
    result = CliRunner().invoke(app, [*command.split(), "essays.csv", "--encoder", "mine"])
    assert "asked for mine" in result.stderr


def test_conllu_has_a_line_for_each_word():
    doc = two_sentences()
    _, it, _, rained, stop = doc[8:13]
    for token, relation in ((it, "nsubj"), (rained, "ROOT"), (stop, "punct")):
        token.head, token.dep_ = rained, relation
    rained.lemma_, rained.pos_, rained.tag_ = "rain", "VERB", "VBD"
    rained.set_morph("Tense=Past")
    first, second, _ = Printer("conllu").render(doc, {"id": 7}).split("\n\n")
    assert first.startswith("# newdoc id = 7\n")
    tree, text, *lines = second.split("\n")
    assert (tree, text) == (f"# constituency = (TOP {TREES[1]})", "# text = It rained.")
    assert lines[1] == "2\trained\train\tVERB\tVBD\tTense=Past\t0\troot\t_\tSpaceAfter=No"
    assert [line.split("\t")[6:8] for line in lines[::2]] == [["2", "nsubj"], ["2", "punct"]]
