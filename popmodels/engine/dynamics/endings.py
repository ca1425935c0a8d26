"""The fates that solutions can have."""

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
        (point, least, most), (period, time) = np.full((3, n, 2), np.nan), np.full((2, n), np.nan)
        kind = np.array(["undecided"], object).repeat(n)
        return cls(kind, point, period, time, np.full(n, reason, object), least, most)

    def __getitem__(self, index: int) -> Fate:
        x, y = map(float, self.point[index])
        period, time = (
            None if np.isnan(v[index]) else float(v[index]) for v in (self.period, self.time)
        )
        point = None if np.isnan(x) else (x, y)
        reason = None if self.reason is None else self.reason[index]
        return Fate(self.kind[index], point, period, time, reason)

    def put(self, rows: np.ndarray, other: "Fates") -> None:
        """Copy `other` into these rows."""
        for name, array in vars(self).items():
            array[rows] = getattr(other, name)
