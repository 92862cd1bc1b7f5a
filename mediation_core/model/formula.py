"""An effect as a function of a model's coefficients: a signed sum of products of slopes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

from mediation_core.checks import NotDefinedError
from mediation_core.model.system import MEANS, Arrow

Route = tuple[Arrow, ...]
Routes = dict[Route, int]  # each with its sign
Slopes = Callable[[Arrow], Any]  # numbers, or arrays of them


@dataclass(frozen=True)
class Formula:
    routes: Routes
    x: int  # the columns of the cause and of the outcome
    y: int
    standardize: str | None = None  # "partial" divides by SD(Y); "complete" multiplies by SD(X) too
    steps: Route = ()  # of a natural indirect effect: it is zero exactly when one of these is

    @property
    def arrows(self) -> list[Arrow]:
        return sorted({arrow for route in self.routes for arrow in route})

    @property
    def is_slope(self) -> bool:
        """Whether it is one slope of one regression, and so has a t test."""
        return [*map(len, self.routes)] == [1] and not (self.standardize or self.is_of_means)

    @property
    def is_of_means(self) -> bool:
        return next(iter(self.routes))[0].target == MEANS

    def value(self, slope: Slopes) -> Any:
        products = ((reduce(mul, map(slope, route)), sign) for route, sign in self.routes.items())
        return reduce(add, (value if sign > 0 else -value for value, sign in products))

    def gradient(self, slope: Slopes) -> dict[Arrow, Any]:
        return {
            arrow: sum(
                reduce(mul, (slope(other) for other in route if other != arrow), sign)
                for route, sign in self.routes.items()
                if arrow in route
            )
            for arrow in self.arrows
        }

    def route(self) -> Route:
        if len(self.routes) > 1:
            raise NotDefinedError(
                "It applies to one route of paths, and this effect adds or subtracts several."
            )
        return next(iter(self.routes))

    def pair(self) -> Route:
        self.require_raw_units()
        if self.is_of_means:
            raise NotDefinedError("It applies to a product of two paths, which this is not.")
        if len(route := self.route()) != 2:
            raise NotDefinedError(
                f"It applies to a product of two paths, and this effect has {len(route)}."
            )
        return route

    def require_raw_units(self) -> None:
        if self.standardize:
            raise NotDefinedError(
                "It rests on the paths' standard errors, which leave out the uncertainty of the "
                "SDs in a standardized effect."
            )


def difference(first: Routes, second: Routes) -> Routes:
    """One effect less another. If they differ in one slope, the result is still one product."""
    if len(first) == len(second) == 1:
        (one,), (other,) = first, second
        changed = [i for i in range(len(one)) if one[i] != other[i]]
        if len(changed) == 1:
            i = changed[0]
            less = dict(other[i].weights)
            weights = dict.fromkeys(less, 0.0) | dict(one[i].weights)
            change = sorted((column, w - less.get(column, 0.0)) for column, w in weights.items())
            arrow = one[i]._replace(weights=tuple(pair for pair in change if pair[1]))
            return {(*one[:i], arrow, *one[i + 1 :]): 1}
    return first | {route: -sign for route, sign in second.items()}
