import pytest
from generative.toy import TREEBANK, train

from spacy_maxent_parser.generative.systems import SYSTEMS


@pytest.fixture(scope="session")
def systems():
    return {name: train(name, TREEBANK) for name in SYSTEMS}
