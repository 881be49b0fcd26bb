"""A network's named arrays: in a Thinc model, where the optimizer finds them, and in a part."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model, to_numpy

from ..kernels.arrays import Floats
from ..store.part import Part
from ._rows import add_rows

Weights = dict[str, Floats]  # or their gradients
Shapes = dict[str, tuple[int, ...]]

_BYTE_VALUES = 256
_SCALES = ".scales"  # ends the name of the array that goes with one in 8 bits
_TABLE_LEVELS, _MATRIX_LEVELS = 127, 63  # on each side of zero; the second is the kernels'
_WORTH_ROUNDING = 90_000  # weights; the heads' smaller arrays stay in 16 bits
_LEAST_RANGE = 1e-12


def get_weights(model: Model) -> dict[str, Any]:
    return {name: to_numpy(model.get_param(name)) for name in model.param_names}


def set_weights(model: Model, weights: Mapping[str, Any]) -> None:
    for name, array in weights.items():
        model.set_param(name, array.copy())
        if model.has_grad(name) and model.get_grad(name).shape != array.shape:
            model.set_grad(name, model.ops.alloc_f(array.shape))  # it was another network's


def add_gradients(model: Model, gradients: Mapping[str, Any]) -> None:
    for name, gradient in gradients.items():
        model.inc_grad(name, gradient)


def save_weights(weights: Mapping[str, Floats], part: Part) -> None:
    part.arrays |= {name: array.astype(np.float16) for name, array in weights.items()}


@dataclass(frozen=True)
class EightBitTable:
    """Embeddings as a part holds them: each row is its levels times its scale."""

    levels: NDArray[np.int8]
    scales: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.levels.shape

    def copy(self) -> Floats:
        """In floats, for training."""
        return self.levels * self.scales[:, None]

    def gather_add(self, rows: NDArray[np.int32], sums: Floats) -> None:
        add_rows(self.levels, self.scales, rows, sums)


def in_eight_bits(part: Part, table: str) -> Part:
    """The part with its large arrays at half their size. `table` names the embeddings.

    A matrix gets a scale for each column, and the very levels that parsing would give it.
    """
    arrays = dict(part.arrays)
    for name, array in part.arrays.items():
        if array.dtype == np.float16 and array.ndim > 1 and array.size >= _WORTH_ROUNDING:
            axis, top = (-1, _TABLE_LEVELS) if name == table else (-2, _MATRIX_LEVELS)
            array = array.astype(np.float32)
            scales = np.maximum(np.abs(array).max(axis=axis, keepdims=True), _LEAST_RANGE) / top
            arrays[name] = np.rint(array / scales).astype(np.int8)
            arrays[name + _SCALES] = scales.squeeze(axis)
    return Part(part.meta, arrays)


def load_weights(part: Part, shapes: Shapes, table: str | None = None) -> dict[str, Any]:
    """Floats, but the array that `table` names is an EightBitTable if it was stored as one."""
    weights: dict[str, Any] = {}
    for name, shape in shapes.items():
        if name + _SCALES not in part.arrays:
            weights[name] = part.array(name, np.float16, *shape).astype(np.float32)
            continue
        levels = part.array(name, np.int8, *shape)
        sizes = shape[:1] if name == table else (*shape[:-2], shape[-1])
        scales = part.array(name + _SCALES, np.float32, *sizes)
        if np.abs(scales).max(initial=0) > np.finfo(np.float16).max / _MATRIX_LEVELS:
            raise ValueError(f"the array {name!r} has scales that are too large")
        is_table = name == table
        weights[name] = EightBitTable(levels, scales) if is_table else levels * scales[..., None, :]
    return weights


def new_rng() -> np.random.Generator:
    """Seeded from NumPy's global generator, which is what spaCy's seed sets."""
    return np.random.default_rng(np.random.randint(2**31))


def check_dropout(dropout: float) -> None:
    if not 0 <= dropout < 1:
        raise ValueError(f"dropout must be from 0 to under 1, not {dropout}")


def dropout_rate(model: Model, drop: float) -> float:
    """The layer's own dropout, and then that of the config's [training] block."""
    return float(1 - (1 - model.attrs["dropout"]) * (1 - drop))


def dropout_mask(shape: tuple[int, ...], rate: float, rng: np.random.Generator) -> Floats:
    """One random byte decides each value."""
    size, cut = int(np.prod(shape)), min(round(rate * _BYTE_VALUES), _BYTE_VALUES - 1)
    draws = rng.bit_generator.random_raw(size // 8 + 1).view(np.uint8)[:size].reshape(shape)
    return (draws >= cut) * np.float32(_BYTE_VALUES / (_BYTE_VALUES - cut))
