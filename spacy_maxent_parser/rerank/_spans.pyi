import numpy as np
from numpy.typing import NDArray

from ..parser.bilstm import Floats
from ..parser.dense import DenseTerm

def score_spans(term: DenseTerm, projected: Floats, spans: NDArray[np.int32]) -> Floats: ...
