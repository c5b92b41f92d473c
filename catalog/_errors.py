"""The catalogue's one exception."""

import math


class CatalogError(ValueError):
    """A request that no physical network satisfies, or a malformed one."""


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise CatalogError(f"{name} must be positive and finite, not {value:g}.")
