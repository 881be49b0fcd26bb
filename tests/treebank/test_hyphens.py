import pytest

from spacy_maxent_parser.treebank.hyphens import with_whole_words
from spacy_maxent_parser.treebank.reader import parse_tree


@pytest.mark.parametrize(
    "split, whole",
    [
        (
            "(NP (DT a) (ADJP (RB well) (HYPH -) (VBN known)) (NN fact))",
            "(NP (DT a) (JJ well-known) (NN fact))",
        ),
        (
            "(NP (NML (JJ long) (HYPH -) (NN term)) (NNS plans))",
            "(NP (JJ long-term) (NNS plans))",
        ),
        (
            "(VP (VBZ is) (ADJP (NN self) (HYPH -) (VBN made)))",
            "(VP (VBZ is) (ADJP (JJ self-made)))",
        ),
        ("(NP (NN jack) (HYPH -) (NN o) (HYPH -) (NNS lanterns))", "(NP (NNS jack-o-lanterns))"),
        (
            "(NP (NML (NNP Rolls) (HYPH -) (NNP Royce)) (NNS cars))",
            "(NP (NNP Rolls-Royce) (NNS cars))",
        ),
        ("(NP (NN and) (HYPH /) (NN or))", "None"),
        ("(NML (NML (NN t) (NN cell)) (HYPH -) (NN type))", "None"),
        ("(NP (NN tea))", "None"),
    ],
)
def test_sisters_become_one_word(split, whole):
    tree = parse_tree(split)
    assert (str(with_whole_words(tree)), str(tree)) == (whole, split)
