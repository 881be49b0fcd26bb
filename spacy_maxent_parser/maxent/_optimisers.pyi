import numpy as np
from numpy.typing import NDArray

from .trainer import Events

_Floats = NDArray[np.float32]

class OnlineWeights:
    def __init__(self, learn_rate: float, dropout: float, seed: int) -> None: ...
    def widen(self, n_actions: int) -> None: ...
    def assign(self, keys: NDArray[np.uint32], rows: _Floats, history: float) -> None: ...
    def learn(self, events: Events, order: NDArray[np.int64]) -> float: ...
    def importance(self) -> _Floats: ...
    def rows(self, wanted: NDArray[np.int64]) -> tuple[NDArray[np.uint32], _Floats]: ...

def add_expectations(
    events: Events,
    rows: NDArray[np.int32],
    offsets: NDArray[np.int64],
    first: int,
    end: int,
    weights: _Floats,
    expected: _Floats,
) -> float: ...
