from typing import Any

import numpy as np
from numpy.typing import NDArray

from .trainer import Events

FEATURE: np.dtype[Any]

class ActiveFeatures:
    most: int
    def __init__(
        self,
        events: Events,
        predicates: NDArray[np.int32],
        firsts: NDArray[np.int64],
        features: NDArray[Any],
    ) -> None: ...
    def add_expectations(self) -> float: ...
