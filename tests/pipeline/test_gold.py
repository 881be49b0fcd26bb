import pytest
from parsed import RAINED, one_sentence

from spacy_maxent_parser import DamagedParseError
from spacy_maxent_parser.pipeline.gold import gold_trees


@pytest.mark.parametrize(
    "skeleton, annotated",
    [("(S 0 PRP)", ""), (RAINED, "(S (PRP It"), (RAINED, "(S (NP-SBJ (PRP It)))")],
)
def test_a_malformed_gold_tree_under_a_sound_checksum(skeleton, annotated):
    doc = one_sentence(["It", "rained", "."], skeleton, annotated=annotated)
    with pytest.raises(DamagedParseError, match="at character 0"):
        [gold.annotated for gold in gold_trees(doc)]
