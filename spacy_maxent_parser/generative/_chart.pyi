import numpy as np
from numpy.typing import NDArray

from ._forest import Forest

class Chart:
    def __init__(
        self,
        forest: Forest,
        tokens: NDArray[np.int32],
        tags: NDArray[np.int32],
        choices: NDArray[np.int32],
        labels: NDArray[np.int32],
        spans: NDArray[np.int32] | None,
        closed: NDArray[np.uint8],
    ) -> None: ...
    def search(self) -> int: ...
