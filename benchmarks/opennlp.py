"""Apache OpenNLP's parser in a JVM that stays warm. Needs a JDK and Debian's `opennlp`."""

import subprocess
from pathlib import Path
from tempfile import NamedTemporaryFile

from spacy_maxent_parser.treebank.node import Node
from spacy_maxent_parser.treebank.reader import parse_tree
from spacy_maxent_parser.treebank.words import BRACKETS

JAR = "/usr/share/java/opennlp-tools.jar"
_PLAIN = {name: bracket for bracket, name in BRACKETS.items()}


class OpenNLP:
    def __init__(self, model: Path, jar: str = JAR) -> None:
        source = Path(__file__).with_name("OpenNlpTimer.java")
        self._process = subprocess.Popen(
            ["java", "-cp", jar, source, model],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        )
        self.pid = self._process.pid
        self.load_seconds = float(self._read())

    def _read(self) -> str:
        line = self._process.stdout.readline()
        if not line:
            raise SystemExit(f"OpenNLP stopped. Try: {' '.join(map(str, self._process.args))}")
        return line

    def parse(self, sentences: list[list[str]]) -> tuple[list[Node], float]:
        """The trees, and the seconds that parsing took."""
        with NamedTemporaryFile("w", encoding="utf-8") as file:
            file.writelines(" ".join(_PLAIN.get(w, w) for w in s) + "\n" for s in sentences)
            file.flush()
            print(file.name, file=self._process.stdin, flush=True)
            trees = [parse_tree(self._read()) for _ in sentences]
            seconds = float(self._read())
        for tree, words in zip(trees, sentences):
            for leaf, word in zip(tree.leaves(), words, strict=True):
                leaf.word = word
        return trees, seconds

    def close(self) -> None:
        self._process.communicate()
