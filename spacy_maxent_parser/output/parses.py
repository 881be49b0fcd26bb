"""The output formats of `parse`: a parsed Doc as text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

from spacy.tokens import Doc

from ..doc.drawing import draw_svg, draw_text, visible
from ..doc.sentences import ParsedSentence, all_sentences, unchecked_brackets
from ..doc.tree import tree_at
from ..documents.passage import TextPassage, free_key, warn
from ..store.versions import JSON_LINES
from . import page
from .conllu import sentence_block
from .files import framed, json_line
from .pictures import stacked

_OUR_KEYS = ("parse_format", "sentences")  # of a JSON object
_END_OF_PICTURE = "\0"  # which no SVG holds


class ParseFormat(str, Enum):
    penn = "penn"
    pretty = "pretty"
    jsonl = "jsonl"
    html = "html"
    svg = "svg"
    conllu = "conllu"


PARSE_SUFFIXES = {
    ".jsonl": ParseFormat.jsonl,
    ".ndjson": ParseFormat.jsonl,
    ".html": ParseFormat.html,
    ".htm": ParseFormat.html,
    ".svg": ParseFormat.svg,
    ".conllu": ParseFormat.conllu,
}


@dataclass(frozen=True)
class Printer:
    format: str = "penn"
    one_line: bool = False  # for each Doc, in the Penn format
    n_best: int = 1
    complements: bool = False
    traces: bool = False
    functions: bool = False

    @property
    def suffix(self) -> str:
        return {"penn": "trees", "pretty": "txt"}.get(self.format, self.format)

    @property
    def needs_dependencies(self) -> bool:
        return self.format == "conllu"

    @property
    def _has_marks(self) -> bool:
        return self.complements or self.traces or self.functions

    def whole_file(self, rendered: Iterable[str]) -> Iterator[str]:
        """What `render` gave, with all that a file of this format has around it."""
        if self.format == "svg":
            yield stacked(svg for text in rendered for svg in text.split(_END_OF_PICTURE)[:-1])
        elif self.format == "html":
            yield from framed(page.HEADER, rendered, page.FOOTER)
        else:
            yield from rendered

    def render_untouched(self, doc: Doc, fields: dict[str, Any]) -> str:
        """`render`, but quicker, for a Doc that no other component has seen."""
        is_plain = self.format == "penn" and self.n_best == 1 and not self._has_marks
        if not (trees := is_plain and unchecked_brackets(doc)):
            return self.render(doc, fields)
        between = ")\t(TOP " if self.one_line else ")\n(TOP "
        return f"(TOP {between.join(trees)})\n"

    def render(self, doc: Doc, fields: dict[str, Any]) -> str:
        sentences = all_sentences(doc)
        if self.format == "jsonl":
            described = [self._describe(doc, sentence) for sentence in sentences]
            return json_line({**fields, "parse_format": JSON_LINES.current, "sentences": described})
        if self.format == "html":
            name = fields.get("id")
            return "".join(page.section(s, _text(doc, s), name, self.functions) for s in sentences)
        if self.format == "svg":
            return "".join(svg + _END_OF_PICTURE for s in sentences for svg in self._pictures(s))
        if self.format == "conllu":
            return "".join(self._conllu(doc, s, fields, s is sentences[0]) for s in sentences)
        if self.format == "pretty":
            return "".join(self._pretty(doc, sentence) for sentence in sentences)
        lists = [self._brackets(doc, sentence) for sentence in sentences]
        if self.one_line:
            return "\t".join(tree for trees in lists for tree in trees) + "\n"
        return "".join("\n".join(trees) + ("\n\n" if self.n_best > 1 else "\n") for trees in lists)

    def _brackets(self, doc: Doc, sentence: ParsedSentence) -> list[str]:
        if not self._has_marks:
            return [f"(TOP {sentence.brackets(rank)})" for rank in range(sentence.n_parses)]
        trees = (tree_at(doc, sentence, rank) for rank in range(sentence.n_parses))
        marks = {"complements": self.complements, "traces": self.traces}
        return [f"(TOP {tree.to_penn(**marks, functions=self.functions)})" for tree in trees]

    def _describe(self, doc: Doc, sentence: ParsedSentence) -> dict[str, Any]:
        parses = [
            {
                "tree": tree,
                "log_prob": parse.log_prob,
                "score": parse.score,
                "is_fallback": parse.is_fallback,
                "confidences": [round(level / 255, 3) for level in parse.confidences] or None,
            }
            for tree, parse in zip(self._brackets(doc, sentence), sentence.parses)
        ]
        return {"tokens": sentence.words, "offsets": sentence.offsets(), "parses": parses}

    def _pictures(self, sentence: ParsedSentence) -> Iterator[str]:
        for rank in range(len(sentence.parses)):
            labels = sentence.tagged_labels(rank) if self.functions else ()
            yield draw_svg(sentence.layout(rank), sentence.words, 0, labels=labels)

    def _conllu(
        self, doc: Doc, sentence: ParsedSentence, fields: dict[str, Any], is_first: bool
    ) -> str:
        named = {"newdoc id": fields["id"]} if is_first and "id" in fields else {}
        tree = self._brackets(doc, sentence)[0]
        return sentence_block(doc, sentence, {**named, "constituency": tree})

    def _pretty(self, doc: Doc, sentence: ParsedSentence) -> str:
        pieces = [visible(_text(doc, sentence)), "\n"]
        for rank, parse in enumerate(sentence.parses):
            if self.n_best > 1:
                pieces.append(f"\nparse {rank + 1}, log probability {parse.log_prob:.3f}\n")
            labels = sentence.tagged_labels(rank) if self.functions else ()
            pieces += [draw_text(sentence.layout(rank), sentence.words, 0, labels), "\n"]
        return "".join(pieces) + "\n"


def keeping_users_keys(passages: Iterable[TextPassage]) -> Iterator[TextPassage]:
    """Renames each key of the input that JSON output would overwrite, with one warning."""
    warned = set()
    for passage in passages:
        for key in _OUR_KEYS:
            if key not in passage.fields:
                continue
            name = free_key(key, passage.fields)
            passage.fields[name] = passage.fields.pop(key)
            if name not in warned:
                warn(f"the output needs the key {key!r}, so the input's own is kept as {name!r}")
                warned.add(name)
        yield passage


def _text(doc: Doc, sentence: ParsedSentence) -> str:
    return " ".join(doc[sentence.start : sentence.end].text.split())
