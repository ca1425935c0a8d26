"""The fates that solutions can have, and the record of those found so far."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Fate:
    """The long-run behavior of one solution, found numerically."""

    kind: str  # equilibrium, cycle, blow-up, unbounded or undecided
    point: tuple[float, float] | None = None  # of an equilibrium
    period: float | None = None  # of a cycle
    time: float | None = None  # of a blow-up
    reason: str | None = None  # why it is undecided

    def __str__(self) -> str:
        if self.point is not None:
            return f"tends to the equilibrium ({self.point[0]:.8g}, {self.point[1]:.8g})"
        if self.period is not None:
            return f"ends on a cycle of period {self.period:.6g}"
        if self.time is not None:
            return f"blows up at t = {self.time:.10g}"
        if self.kind == "unbounded":
            return "is unbounded: at least one population keeps growing, without blowing up"
        return f"is undecided: {self.reason}"


@dataclass(frozen=True)
class Fates:
    """The fields of `Fate` as arrays, with NaN or None where a field does not apply."""

    kind: np.ndarray  # (n,)
    point: np.ndarray  # (n, 2)
    period: np.ndarray
    time: np.ndarray
    reason: Any = None
    least: Any = None  # (n, 2); the smallest value of each population on a cycle
    most: Any = None  # and the largest

    @classmethod
    def undecided(cls, n: int, reason: str | None = None) -> "Fates":
        """n undecided fates. Without a reason, they are room for those yet to be found."""
        return cls(
            kind=np.array(["undecided"], object).repeat(n),
            point=np.full((n, 2), np.nan),
            period=np.full(n, np.nan),
            time=np.full(n, np.nan),
            reason=np.full(n, reason, object),
            least=np.full((n, 2), np.nan),
            most=np.full((n, 2), np.nan),
        )

    def __getitem__(self, index: int) -> Fate:
        x, y = map(float, self.point[index])
        return Fate(
            kind=self.kind[index],
            point=None if np.isnan(x) else (x, y),
            period=_number_or_none(self.period[index]),
            time=_number_or_none(self.time[index]),
            reason=None if self.reason is None else self.reason[index],
        )

    def put(self, rows: np.ndarray, other: "Fates") -> None:
        """Copy `other` into these rows."""
        for name, array in vars(self).items():
            array[rows] = getattr(other, name)


def _number_or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


class Outcomes:
    """The fates of all the cases of a batch, which carries fewer and fewer of them along."""

    def __init__(self, n: int) -> None:
        self.fates = Fates.undecided(n)
        self.index = np.arange(n)  # for each case that is carried along, its row of `fates`
        self.open = np.ones(n, bool)  # and whether it has no fate yet

    @property
    def limits(self) -> np.ndarray:
        """The equilibria (2, n) that the cases have reached, or NaN."""
        return self.fates.point[self.index].T

    def keep(self, rows: np.ndarray) -> None:
        self.index = self.index[rows]
        self.open = self.open[rows]

    def finish(self, chosen: np.ndarray, kind: str, fields: dict[str, Any]) -> None:
        rows = np.flatnonzero(chosen & self.open)
        if not len(rows):
            return
        self.open[rows] = False
        self.fates.kind[self.index[rows]] = kind
        for name, value in fields.items():
            if not isinstance(value, str):
                for_all = np.broadcast_to(value, (*value.shape[:-1], len(self.open)))
                value = for_all[..., rows].T
            getattr(self.fates, name)[self.index[rows]] = value

    def reopen(self, chosen: np.ndarray) -> None:
        """Take back the fates of the chosen cases."""
        self.fates.put(self.index[chosen], Fates.undecided(1))
        self.open |= chosen
