import numpy as np
import pytest
from small_training import BILSTM, NAME, examples_of, learn, log_probs, trained

from spacy_maxent_parser.neural.widening import widened
from spacy_maxent_parser.store.parts import Source


def widen(nlp, width, hidden):
    holder = nlp.get_pipe(NAME).holder
    parts = {key: Source(part.origin, part.to_bytes()) for key, part in holder.parts().items()}
    with parts["dense"].opened() as part:
        dense = Source.of("dense", widened(part, holder.model().grammar, width, hidden))
    holder.load(parts | {"dense": dense})


def test_a_widened_network_parses_as_it_did_and_its_new_units_learn():
    nlp = trained(BILSTM)
    before = log_probs(nlp)
    widen(nlp, 96, 64)
    assert log_probs(nlp) == pytest.approx(before, abs=1e-3)

    def of_new_units():
        weights = nlp.get_pipe(NAME).holder.model().dense[0].weights
        readers = weights["output2"][32:], weights["projection"][32:48, :32]
        return tuple(np.abs(array).max() for array in readers)

    assert of_new_units() == (0, 0)
    learn(nlp, nlp.create_optimizer(), examples_of(nlp), passes=2)
    assert min(of_new_units()) > 0


def test_it_makes_no_network_narrower():
    with pytest.raises(ValueError, match="64 and 32 already"):
        widen(trained(BILSTM), 32, 32)
