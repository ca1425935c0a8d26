"""A proof as data: its steps, their names, and the values that it covers.

Every text here is Markdown with LaTeX, and is for people only. No code reads it.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple


class Step(NamedTuple):
    """One step of an argument. An argument of a single step needs no name."""

    name: str
    text: str

    def __str__(self) -> str:
        return f"*{self.name}.* {self.text}" if self.name else self.text


@dataclass(frozen=True)
class Certificate:
    """An argument that can be checked by hand. `str` gives it as one paragraph."""

    steps: tuple[Step, ...]
    where: str = ""  # the values that it covers, unless it covers all
    against: bool = False  # it shows the claim to be false there

    @classmethod
    def of(cls, *parts: "str | Step | Certificate") -> "Certificate":
        """The steps of `parts`, in order. A plain text continues the step before it."""
        steps: list[Step] = []
        for part in parts:
            if isinstance(part, Certificate):
                steps.extend(part.steps)
            elif isinstance(part, Step):
                steps.append(part)
            elif part and steps:
                name, text = steps.pop()
                steps.append(Step(name, f"{text} {part.strip()}"))
            elif part:
                steps.append(Step("", part.strip()))
        return cls(tuple(steps))

    def named(self, name: str) -> "Certificate":
        """The same argument with this name on its first step, unless that has one."""
        first, *others = self.steps
        return replace(self, steps=(Step(first.name or name, first.text), *others))

    @property
    def heading(self) -> str:
        """The words that stand before the steps, if there are any."""
        if self.against and self.where:
            return f"Against the claim, where {self.where}:"
        if self.against:
            return "Against the claim:"
        return f"Where {self.where}:" if self.where else ""

    def __str__(self) -> str:
        return " ".join(filter(None, [self.heading, *map(str, self.steps)]))

    def to_json(self) -> dict[str, Any]:
        """The heading, and the name and text of each step."""
        return {"heading": self.heading, "steps": [step._asdict() for step in self.steps]}
