"""What a model's part `search` says of the reranked list."""

from dataclasses import replace

import pytest

from spacy_maxent_parser.model.search_tuning import RERANKED, SearchTuning
from spacy_maxent_parser.model.settings import Settings


@pytest.mark.parametrize(("n_best", "listed"), [(1, 16), (16, 16), (40, 40)])
def test_a_model_may_rerank_a_shorter_list_but_gives_all_that_is_asked_for(n_best, listed):
    tuning = SearchTuning.from_part(replace(SearchTuning.untuned(), list_size=16).to_part())
    assert tuning.search(Settings(preset="accurate", n_best=n_best), True, None).n_best == listed


def test_a_part_without_a_list_size_has_the_full_list():
    part = SearchTuning.untuned().to_part()
    assert "list_size" not in part.meta
    assert SearchTuning.from_part(part).list_size == RERANKED


@pytest.mark.parametrize("size", [0, RERANKED + 1, 2.5, "16", None])
def test_a_damaged_list_size_is_refused(size):
    part = SearchTuning.untuned().to_part()
    part.meta["list_size"] = size
    with pytest.raises(ValueError, match="list_size"):
        SearchTuning.from_part(part)
