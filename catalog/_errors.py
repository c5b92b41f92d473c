"""The catalogue's one exception."""

import math


class CatalogError(ValueError):
    """A request that no physical network satisfies, or a malformed one.

    It is a `ValueError`, and its message names the cause and the way out.

    Example:
        >>> from autosynth.catalog import CatalogError, R, build
        >>> try:
        ...     build(R("R11", 50), -50, "lattice")
        ... except CatalogError as error:
        ...     print(error)
        z0 must be positive and finite, not -50.
    """


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise CatalogError(f"{name} must be positive and finite, not {value:g}.")
