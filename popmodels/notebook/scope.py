"""What a claim is about, which a rerun needs to know to put the reader's values into it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from ..claims.linear import Linear
from ..claims.parts import Claim


@dataclass(frozen=True)
class Yours:
    """The reader's choice: exact numbers by name, the start among them, and any regime."""

    numbers: Mapping[str, sp.Expr]
    start: tuple[sp.Expr, ...]
    regime: str | None


@dataclass(frozen=True)
class Scope:
    """The part of a paper that a claim or a figure belongs to. See `Paper.section`."""

    topic: str = ""
    regime: str | Sequence[str] | None = None
    state: Sequence[Any] | None = None
    linear: Linear | None = None
    applies: bool | None = None

    def narrowed(self, **changes: Any) -> "Scope":
        """This scope, with those of the changes that are given."""
        given = {name: new for name, new in changes.items() if new not in (None, "")}
        return replace(self, **given)

    def covers(self, regime: str | None) -> bool:
        """Whether it speaks of the model that the reader chose."""
        if self.applies is False:
            return False
        if self.regime is None:
            return True
        regimes = [self.regime] if isinstance(self.regime, str) else self.regime
        return regime in regimes

    def state_at(self, yours: Yours) -> tuple[sp.Expr, ...]:
        """The coordinates of its equilibrium at the reader's values, if it has one."""
        point = sp.Tuple(*(self.state or ()))
        numbers = {symbol: yours.numbers.get(symbol.name, symbol) for symbol in point.free_symbols}
        return tuple(point.xreplace(numbers))

    def values(self, yours: Yours) -> Mapping[str, sp.Expr]:
        """The reader's numbers, with the initial perturbations: the start minus the state."""
        if self.linear is None:
            return yours.numbers
        coordinates = zip(self.linear.start, yours.start, self.state_at(yours))
        return {**yours.numbers, **{str(name): now - rest for name, now, rest in coordinates}}


@dataclass(frozen=True)
class Made:
    """A claim as its notebook made it."""

    claim: Claim
    given: Any
    scope: Scope
