import functools
import gzip
import json
import os
import subprocess
import sys
import unicodedata
from html.parser import HTMLParser

import nltk
import pytest
import spacy
from parsed import RAINED, SAW, SAW_LOW, TREES, one_sentence, two_sentences
from typer.testing import CliRunner

from spacy_maxent_parser.cli import app
from spacy_maxent_parser.corpus import batches, jobs
from spacy_maxent_parser.doc.drawing import MARK_COLOUR
from spacy_maxent_parser.doc.storage import StoredParse, store_span
from spacy_maxent_parser.documents.passage import TextPassage
from spacy_maxent_parser.model.pipelines import load_pipeline
from spacy_maxent_parser.output.page import HEADER
from spacy_maxent_parser.output.parses import Printer

TEXT = "The café\nopened. It rained.\n\nA title\n"
WORDS = [["The", "café", "opened", "."], ["It", "rained", "."], ["A", "title"]]


@pytest.fixture(autouse=True)
def load_each_pipeline_once(monkeypatch, cached=functools.cache(load_pipeline)):
    monkeypatch.setattr(jobs, "load_pipeline", cached)


def run(*args, text=None):
    return CliRunner().invoke(app, ["parse", "--preset", "fast", *map(str, args)], input=text)


def output(*args, text=None):
    result = run(*args, text=text)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def words(brackets):
    return [nltk.Tree.fromstring(line).leaves() for line in brackets.splitlines()]


def test_text_gives_a_tree_a_line():
    printed = output(text=TEXT)
    assert words(printed) == WORDS and printed.count("(TOP (") == 3
    assert output(text="") == output(text=" \n\n") == ""
    assert words(output("--input-format", "lines", text="The café\nopened")) == [
        ["The", "café"],
        ["opened"],
    ]


@pytest.mark.parametrize("one_line", [False, True])
@pytest.mark.parametrize("settings", [{"preset": "fast"}, {"system": "collins2"}], ids=str)
def test_an_untouched_doc_prints_as_any_other(settings, one_line):
    nlp, printer = jobs.load_pipeline(None, **settings)[0], Printer(one_line=one_line)
    texts = ["", " \n", "\n  It (really) rained.\u00a0Send e-mail to f(x) \\ {a}.\n\n\n \tA title "]
    for doc in nlp.pipe([*texts, TEXT, "so it goes , " * 260]):
        assert printer.render_untouched(doc, {}) == printer.render(doc, {})


def test_files_and_folders_however_saved(tmp_path):
    (tmp_path / "a.txt").write_bytes(TEXT.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "b.txt.gz").write_bytes(gzip.compress(TEXT.encode("utf-8-sig")))
    assert output(tmp_path) == 2 * output(text=TEXT)
    assert words(output("--encoding", "cp1252", text=TEXT.encode("cp1252"))) == WORDS


@pytest.mark.parametrize("options", [[], ["--n-best", 3], ["--format", "jsonl"]])
def test_tokenized_gives_one_line_for_each(options):
    text = "It rained . We left .\n\n \t\nf(x) \x00 a\u2028b \x0c \\\n"
    first, blank, spaces, odd = output("--tokenized", *options, text=text).splitlines()
    assert first.count("(TOP") == (3 if 3 in options else 1) and "(TOP" not in blank + spaces
    if not options:
        assert words(odd) == [["f-LRB-x-RRB-", "\x00", "a", "b", "\\"]]


def test_json_lines_keep_ids_and_order():
    texts = ["It rained. We left.", "", "a\u2028b \ud800"]
    records = [{"id": f"d{i}", "body": text, "meta": [i]} for i, text in enumerate(texts)]
    options = ["-f", "jsonl", "--text-key", "body", "--newlines", "space"]
    printed = output(*options, text="\n".join(map(json.dumps, records)))
    found = [json.loads(line) for line in printed.splitlines()]
    assert [{key: record[key] for key in records[0]} for record in found] == records
    assert [len(record["sentences"]) for record in found] == [2, 0, 1]
    assert [texts[0][a:b] for a, b in found[0]["sentences"][1]["offsets"]] == ["We", "left", "."]


@pytest.mark.parametrize(
    "args, text, message",
    [
        (["missing.txt"], None, "missing.txt: no such file"),
        (["--model", "nowhere"], "Hi", "--model nowhere"),
        (["--preset", "quick"], "Hi", "quick"),
        (["--scheduler", "foo://"], "Hi", "expected an address"),
        (["--traces"], "Hi", "--system collins3"),
        ([], "ok\nмолоко\n".encode("cp1251"), "line 2"),
        ([], f"(TOP {TREES[1]})", "holds trees"),
        (["--newlines", "never"], "Hi", "never"),
        (["-o", "a", "--shards", "b"], "Hi", "choose one"),
        ([], "%PDF-1.4\n", "PDF"),
        ([], '{"body": "Hi"}', "line 1: no key 'text'"),
        ([], '{"text": 5}', "5, not a string"),
        ([], '{"text": "Hi"}\n[1]', "line 2: expected one object"),
        ([], '{"text": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_gives_one_message(args, text, message):
    result = run(*args, text=text)
    assert isinstance(result.exception, SystemExit) and result.exit_code == 1
    assert result.stderr.startswith("Error: ") and message in result.stderr


def test_what_precedes_a_broken_line_is_printed():
    result = run(text='{"text": "Hi"}\n' * 7 + '{"text": "H')
    assert len(words(result.stdout)) == 7 and "line 8: not valid JSON" in result.stderr


def test_a_pipeline_without_the_component_is_named(tmp_path):
    spacy.blank("en").to_disk(tmp_path)
    assert "has no maxent_parser component" in run("--model", tmp_path, text="Hi").stderr


def test_a_saved_pipeline_with_other_components(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("maxent_parser", name="trees", config={"preset": "fast"})
    nlp.to_disk(tmp_path)
    printed = output(
        "--model", tmp_path, "--tokenized", "--n-best", 2, text="It rained . We left ."
    )
    assert [len(leaves) for leaves in words(printed.replace("\t", "\n"))] == [6, 6]


def test_a_sentence_a_line_is_tokenized_and_not_split():
    printed = output("--input-format", "sentences", text="It rained. We didn't go.\n\nNo\n")
    assert words(printed) == [["It", "rained", ".", "We", "did", "n't", "go", "."], ["No"]]


def test_newlines_says_what_a_line_break_means():
    text = "The old dog\nbarked at us."
    assert len(words(output("--newlines", "break", text=text))) == 2
    assert len(words(output("--newlines", "space", text=text))) == 1


def test_decomposed_accents_are_tokenized_as_composed_ones_and_kept():
    text = unicodedata.normalize("NFD", "A café-goer  met Zoë. \u0301x\u0301")
    sentences = json.loads(output("-f", "jsonl", text=text))["sentences"]
    tokens = [text[start:end] for sentence in sentences for start, end in sentence["offsets"]]
    assert tokens == [token for sentence in sentences for token in sentence["tokens"]]
    assert tokens[:7] == ["A", "cafe\u0301", "-", "goer", "met", "Zoe\u0308", "."]


def test_a_table_carries_its_columns(tmp_path):
    (tmp_path / "a.csv").write_text("id;Text\n07;It rained.\n08;\n")
    first, second = map(json.loads, output(tmp_path, "-f", "jsonl").splitlines())
    assert (first["id"], first["sentences"][0]["tokens"]) == ("07", ["It", "rained", "."])
    assert second == {"id": "08", "Text": "", "parse_format": 1, "sentences": []}


def test_a_users_key_is_not_overwritten():
    record = {"text": "Hi", "sentences": 1, "input_sentences": 2}
    result = run("-f", "jsonl", text=json.dumps([record, record]))
    found = json.loads(result.stdout.splitlines()[1])
    assert (found["input_input_sentences"], found["input_sentences"]) == (1, 2)
    assert found["sentences"][0]["tokens"] == ["Hi"] and result.stderr.count("Warning") == 1


def test_a_broken_record_can_be_skipped():
    result = run("--skip-broken", text='{"text": "Hi"}\n{"te\n{"text": "Bye"}')
    assert result.exit_code == 0 and words(result.stdout) == [["Hi"], ["Bye"]]
    assert result.stderr.startswith("Skipped standard input, line 2")


def test_a_file_is_written_whole_or_not_at_all(tmp_path):
    path = tmp_path / "out.txt"
    assert output("-o", path, text=TEXT) == "" and path.read_text("utf-8") == output(text=TEXT)
    assert run("-o", path, text='{"text": "Hi"}\n' * 7 + "{").exit_code == 1
    assert "among the input" in run(tmp_path, "-o", path).stderr
    assert "is a folder" in run("-o", tmp_path, text=TEXT).stderr
    assert list(tmp_path.iterdir()) == [path] and path.read_text("utf-8") == output(text=TEXT)


def test_the_files_name_gives_its_format(tmp_path):
    output("-o", tmp_path / "a.jsonl.gz", text=TEXT)
    written = gzip.decompress((tmp_path / "a.jsonl.gz").read_bytes()).decode()
    assert written == output("-f", "jsonl", text=TEXT)
    output("-o", tmp_path / "a.html", "-f", "penn", text=TEXT)
    assert words((tmp_path / "a.html").read_text("utf-8")) == WORDS


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_link_and_a_pipe_are_written_through(tmp_path):
    link, pipe = tmp_path / "link", tmp_path / "pipe"
    link.symlink_to("target")
    output("-o", link, text="Hi")
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as received:
        output("-o", pipe, text="Hi")
        assert received.read() == (tmp_path / "target").read_text() == output(text="Hi")
    assert link.is_symlink() and pipe.is_fifo()


def test_the_vocabulary_stops_growing(monkeypatch):
    nlp = spacy.blank("en")
    nlp.add_pipe("maxent_parser", config={"preset": "fast"})
    batch = [TextPassage("Zorblax quuxed.", {})]
    nlp("Warm up.")
    monkeypatch.setattr(batches, "_MAX_VOCABULARY", 0)
    render = jobs.Renderer(jobs.Job(None, (), False, Printer()), nlp)
    first, second = (render(batch) for _ in range(2))
    assert "Zorblax" not in nlp.vocab and first == second and "Zorblax" in first


def test_output_streams_and_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "spacy", "maxent", "parse", "--preset", "fast", "--tokenized"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        process.stdin.write(b"It rained .\n")
        assert process.stdout.readline().startswith(b"(TOP")
        process.stdout.close()
        process.stdin.write(b"It rained .\n" * 100)
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_penn_and_pretty_list_the_n_best():
    doc = two_sentences()
    first, second, _ = Printer(n_best=2).render(doc, {}).split("\n\n")
    assert (first.count("(TOP"), second) == (2, f"(TOP {TREES[1]})")
    assert "It rained.\n\nparse 1, log probability -0.250\nS ┬" in Printer(
        "pretty", n_best=2
    ).render(doc, {})


def test_traces_are_printed_on_request():
    doc = one_sentence(["what", "fell"], "(SBAR 0 WP (S 0 VBD))", traces=((2, 0, 1),))
    assert "(WP-1 what) (S (NP (-NONE- *T*-1)) (VBD" in Printer(traces=True).render(doc, {})
    assert "*T*" not in Printer().render(doc, {})


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_html_says_where_parses_differ():
    section = Printer("html").render(two_sentences(), {})
    assert "has <mark><b>NP</b> the man with the telescope</mark>" in section
    assert "probability 0.0821" in section and "put together from pieces" in section
    assert Page(section).tags.count("svg") == 3


@pytest.mark.parametrize("rival, is_shaded", [(-2.0, True), (-9.0, False)])
def test_html_shades_only_close_contenders(rival, is_shaded):
    doc = two_sentences()
    store_span(doc[:8], [StoredParse(SAW, -1.0, -1.0), StoredParse(SAW_LOW, rival, rival)])
    section = Printer("html").render(doc, {})
    assert "<b>NP</b> the man with the telescope" in section
    assert ("<mark>" in section) == (MARK_COLOUR in section) == ("Shaded" in section) == is_shaded
    assert "Doubtful" not in section


def test_html_has_the_legend_of_each_sentences_marks():
    printer = Printer("html")
    doubted, plain, _ = printer.render(two_sentences(), {}).split("</section>")
    assert "Doubtful" in doubted and "legend" not in plain and "Shaded" not in HEADER


@pytest.mark.parametrize("form", ["penn", "pretty", "jsonl", "html"])
def test_function_tags_are_printed_on_request(form):
    doc = one_sentence(["It", "rained", "."], RAINED, functions=("", "SBJ", ""))
    assert "NP-SBJ" in Printer(form, functions=True).render(doc, {})
    assert "SBJ" not in Printer(form).render(doc, {})


def test_html_keeps_text_as_text():
    record = json.dumps({"id": "<img>", "text": "<script>alert(1)</script> fell"})
    page = Page(
        output("-f", "html", "--n-best", 2, "--tokenized", "--input-format", "jsonl", text=record)
    )
    assert page.tags.count("html") == 1 and not {"script", "img"} & set(page.tags)
    assert "<script>alert(1)</script>" in page.texts


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_is_shown_only_on_a_terminal(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    list(batches.with_progress([[TextPassage("x" * 250, {})]] * 2, prints=True))
    assert ("500 characters" in capsys.readouterr().err) == is_terminal
