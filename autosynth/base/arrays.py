import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def float_or_none(figure: Floats | None) -> float | None:
    return None if figure is None else float(figure)
