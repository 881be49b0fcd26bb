"""Limited-memory BFGS (Nocedal 1980), with a backtracking line search."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Objective = Callable[[Vector], tuple[float, Vector]]  # the loss and its gradient

_MEMORY = 8
_TOLERANCE = 1e-6  # of the loss's relative fall in one step
_SHORTEST_STEP = 1e-8


def minimise(objective: Objective, x: Vector, iterations: int) -> Vector:
    loss, g = objective(x)
    history: deque[tuple[Vector, Vector, float]] = deque(maxlen=_MEMORY)
    for _ in range(iterations):
        direction, step = -_inverse_hessian_times(g, history), 1.0
        while True:
            s = step * direction
            new_loss, new_g = objective(x + s)
            if new_loss <= loss + 1e-4 * (g @ s):
                break
            step /= 3
            if step < _SHORTEST_STEP:
                return x
        y = new_g - g
        if s @ y > 1e-10:
            history.append((s, y, 1 / float(s @ y)))
        if loss - new_loss <= _TOLERANCE * abs(loss):
            return x + s
        x, loss, g = x + s, new_loss, new_g
    return x


def _inverse_hessian_times(g: Vector, history: deque[tuple[Vector, Vector, float]]) -> Vector:
    if not history:
        return g / max(float(np.linalg.norm(g)), 1)
    q, alphas = g.copy(), []
    for s, y, rho in reversed(history):
        alphas.append(rho * (s @ q))
        q -= alphas[-1] * y
    _, y, rho = history[-1]
    q /= rho * (y @ y)
    for (s, y, rho), alpha in zip(history, reversed(alphas)):
        q += (alpha - rho * (y @ q)) * s
    return q
