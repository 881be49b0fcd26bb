"""How a model is searched: the weights that mix its two terms, and its presets' beams."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from ..parser.search import SearchSettings
from ..store.part import Part
from ..store.versions import SEARCH_OF_VERSION_1
from .settings import PRESETS, Settings

RERANKED = 100  # the length of the list that the reranker chooses from, unless a model has less
PROPOSED = 10  # and of the list that a generative system works from: a longer one gains nothing
_LIST_MARGIN = 14.0
_CONSTRAINED_BEAM = 8  # a hypothesis may learn of a constraint only some words later
_RERANKED_MARGIN = 5.0  # more than `balanced` has: the reranker seldom picks a parse further back
_MAX_WIDTH, _MAX_WEIGHT = 1000, 10


class Beam(NamedTuple):
    width: int  # the paper's K
    margin: float  # how many nats behind the best a hypothesis may fall


@dataclass(frozen=True)
class SearchTuning:
    """The two terms are trained apart, so their plain sum would be too sure of itself. A model's
    probabilities, and so its reranker and its confidence, depend on their weights.

    `beams` has `fast`, `balanced`, and `sparse`, which is `balanced` without a dense term.
    `list_size` is how many parses are reranked.
    """

    dense_weight: float
    sparse_weight: float
    beams: Mapping[str, Beam]
    list_size: int = RERANKED

    @classmethod
    def untuned(cls) -> "SearchTuning":
        return cls.from_part(Part(dict(SEARCH_OF_VERSION_1)))

    def with_dense_share(self, share: float) -> "SearchTuning":
        return replace(self, dense_weight=share, sparse_weight=round(1 - share, 2))

    def to_part(self) -> Part:
        meta = asdict(self)
        if self.list_size == RERANKED:
            del meta["list_size"]
        return Part(meta)

    @classmethod
    def from_part(cls, part: Part) -> "SearchTuning":
        weights = [float(part.meta[name]) for name in ("dense_weight", "sparse_weight")]
        if not all(0 < weight <= _MAX_WEIGHT for weight in weights):
            raise ValueError(f"its weights are {weights}")
        beams = {kind: Beam(*part.meta["beams"][kind]) for kind in SEARCH_OF_VERSION_1["beams"]}
        for kind, (width, margin) in beams.items():
            if type(width) is not int or not 0 < width <= _MAX_WIDTH or not margin >= 0:
                raise ValueError(f"its beam for {kind} is {width!r} and {margin!r}")
        list_size = part.meta.get("list_size", RERANKED)
        if type(list_size) is not int or not 0 < list_size <= RERANKED:
            raise ValueError(f"its list_size is {list_size!r}")
        return cls(weights[0], weights[1], beams, list_size)

    def search(
        self, settings: Settings, is_dense: bool, table_4: Mapping[str, Any] | None
    ) -> SearchSettings:
        """The search that the settings ask for. A model may ask for the paper's, in `table_4`."""
        is_fast = not PRESETS[settings.preset].uses_dense
        n_best = max(settings.n_best, 1 if settings.system == "maxent" else PROPOSED)
        is_reranked = settings.reranks and n_best <= RERANKED
        if is_reranked:
            n_best = max(n_best, self.list_size)
        if table_4 and not is_fast:
            n_best = max(n_best, table_4["M"])
            width = settings.beam_width or max(table_4["K"], n_best)
            return SearchSettings(width, n_best, settings.mass or table_4["Q"], table_4=True)
        width, margin = self.beams["fast" if is_fast else "balanced" if is_dense else "sparse"]
        if settings.binds_phrases:
            width, margin = max(width, _CONSTRAINED_BEAM), _LIST_MARGIN
        if is_reranked:
            width, margin = n_best, margin + _RERANKED_MARGIN
        elif n_best > 1:
            width, margin = width + n_best, _LIST_MARGIN
        elif not is_fast:
            n_best = width  # the runners-up cost little, and inform the confidence
        if settings.beam_width is not None:
            width, margin = max(settings.beam_width, settings.n_best), math.inf
        return SearchSettings(width, n_best, settings.mass or 1.0, margin, wanted=settings.n_best)
