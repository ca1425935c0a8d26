"""Many solutions that advance together as arrays, until a rule settles each one's fate.

Every operation is elementwise over the cases: no result depends on a case's neighbors.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .endings import Fates, Outcomes
from .flow import Coordinates, Flow, of_cases

CLOSED_SHARE = 0.1  # settled cases are carried along until copying the rest is cheaper


class Rule(ABC):
    """A test for one kind of ending. It reads a batch, and changes it only through its methods."""

    @abstractmethod
    def note(self, batch: "Batch") -> None:
        """Look at the cases after a step, and `finish` those that have ended."""

    def keep(self, rows: np.ndarray) -> None:  # noqa: B027
        """Forget all cases but these. A rule with arrays over the cases must override this."""


class Step(NamedTuple):
    """Where the last step began, and its length. A rejected step has the length zero."""

    state: np.ndarray
    slope: np.ndarray
    length: np.ndarray


class Batch(ABC):
    """The solutions of `flow` from `starts` (2, n). A subclass takes the steps.

    A case that is aimed at a level ends a step where it crosses that upward, and is then `landed`.
    """

    def __init__(self, flow: Flow, starts: np.ndarray, usual_tolerance: float) -> None:
        n = starts.shape[1]
        self.flow = flow
        self.outcomes = Outcomes(n)
        self.usual_tolerance = usual_tolerance
        self.tolerance = np.full(n, usual_tolerance)
        self.state = np.vstack([flow.coordinates.chart(starts), np.zeros(n)])
        self.slope = flow.slope(self.state)
        self.point = flow.coordinates.populations(self.state)
        self.last = Step(self.state, self.slope, np.full(n, np.nan))
        self.steps = 0
        self.turn = np.zeros(n)  # the angle through which the velocity has turned
        self.level = np.full(n, np.nan)
        self.landed = np.zeros(n, bool)
        self.stalled = False  # the steps can go no further

    def __len__(self) -> int:
        return len(self.turn)

    @property
    def coordinates(self) -> Coordinates:
        return self.flow.coordinates

    @property
    def open(self) -> np.ndarray:
        """Which cases have no fate yet."""
        return self.outcomes.open

    def follow(self, rules: Sequence[Rule], most_steps: int) -> Fates:
        """Advance until the rules have settled every case. The rest get no reason."""
        while self.open.any() and self.steps < most_steps:
            if self.open.mean() < 1 - CLOSED_SHARE:
                rows = np.flatnonzero(self.open)
                self.keep(rows)
                for rule in rules:
                    rule.keep(rows)
            self.advance()
            for rule in rules:
                rule.note(self)
        return self.outcomes.fates

    @abstractmethod
    def advance(self) -> None:
        """Take one step for each case, and `move` there."""

    def move(self, state: np.ndarray, slope: np.ndarray, length: np.ndarray) -> None:
        """Accept a new state, and add up the angle through which the velocity has turned."""
        old = self.slope[:2] * self.coordinates.per_length
        new = slope[:2] * self.coordinates.per_length
        cross = old[0] * new[1] - old[1] * new[0]
        self.turn += np.arctan2(cross, (old * new).sum(axis=0))
        self.last = Step(self.state, self.slope, length)
        self.state = state
        self.slope = slope
        self.point = self.coordinates.populations(state)

    def keep(self, rows: np.ndarray) -> None:
        """Forget all cases but these."""
        self.flow = self.flow.of_cases(rows)
        self.outcomes.keep(rows)
        self.tolerance = of_cases(self.tolerance, rows)
        self.state = of_cases(self.state, rows)
        self.slope = of_cases(self.slope, rows)
        self.point = of_cases(self.point, rows)
        self.last = Step(*(of_cases(part, rows) for part in self.last))
        self.turn = of_cases(self.turn, rows)
        self.level = of_cases(self.level, rows)
        self.landed = of_cases(self.landed, rows)

    def finish(self, chosen: np.ndarray, kind: str = "undecided", **fields: Any) -> None:
        """Give the chosen cases a fate, unless they have one. A field is a text or an array."""
        self.outcomes.finish(chosen, kind, fields)

    def aim(self, chosen: np.ndarray, level: np.ndarray) -> None:
        self.level = np.where(chosen, level, self.level)

    def set_tolerance(self, chosen: np.ndarray, tolerance: np.ndarray | float) -> None:
        self.tolerance = np.where(chosen, tolerance, self.tolerance)

    def reset_turn(self, chosen: np.ndarray) -> None:
        self.turn[chosen] = 0

    def restart(self, chosen: np.ndarray, state: np.ndarray) -> None:
        """Carry on from another state. `point` stays the end of the last step."""
        self.state = np.where(chosen, state, self.state)
        self.slope = np.where(chosen, self.flow.slope(self.state), self.slope)
