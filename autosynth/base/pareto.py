"""The choices that nothing cheaper equals."""

import operator
from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")


def pareto_front(
    items: Iterable[Item],
    score: Callable[[Item], tuple[float, ...]],
    *,
    as_good: Callable[[float, float], bool] = operator.le,
    each: int = 1,
) -> list[Item]:
    """The items whose error no cheaper one matches, cheapest first.

    A `score` is one or more costs and then the error. `as_good(other, error)` says whether
    another's error matches this one. Of items that cost the same, the best `each` are kept.
    """
    kept: list[tuple[list[float], float, Item]] = []
    for (*costs, error), item in sorted(((score(i), i) for i in items), key=lambda pair: pair[0]):
        better = [
            its_costs
            for its_costs, its_error, _ in kept
            if as_good(its_error, error) and all(map(operator.le, its_costs, costs))
        ]
        if len(better) < each and all(its_costs == costs for its_costs in better):
            kept.append((costs, error, item))
    return [item for _, _, item in kept]
