"""One model at one set of values: its equilibria, and the fate of a start."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from .equilibria import Equilibria, equilibria
from .fate import fate
from .model import Model, read_value
from .values import InputError, read_number, unknown_name
from .watchers import Fate


def input_names(model: Model) -> list[str]:
    """The names that take a value: the parameters, the two start values and t_end."""
    return [*map(str, model.parameters), *model.start_names, "t_end"]


def read_values(model: Model, given: Mapping[str, Any]) -> dict[str, Fraction]:
    """Check each name against the model, and read each value exactly."""
    symbols = dict(zip(input_names(model), (*model.parameters, *model.species)))
    values = {}
    for name, value in given.items():
        if name == "t_end":
            values[name] = read_number(name, value, "positive")
        elif name in symbols:
            values[name] = read_value(name, value, symbols[name])
        else:
            raise unknown_name(str(name), input_names(model))
    return values


def require_complete(model: Model, names: Any) -> None:
    """Name each parameter missing from `names`, and a start value that lacks its partner."""
    needed = [*map(str, model.parameters)]
    needed += model.start_names if set(model.start_names) & set(names) else ()
    if missing := [name for name in needed if name not in names]:
        raise InputError(f"No value for {', '.join(missing)}.")


@dataclass(frozen=True)
class Analysis:
    """`model` has the values substituted. Without a start, `start` and `fate` are None."""

    model: Model
    values: Mapping[str, Fraction]
    equilibria: Equilibria
    start: tuple[Fraction, Fraction] | None
    fate: Fate | None

    def to_json(self) -> dict[str, Any]:
        """The contents of scenario.json."""
        ending = self.fate and {k: v for k, v in asdict(self.fate).items() if v is not None}
        return {
            "parameters": {name: float(value) for name, value in self.values.items()},
            "equilibria": [
                {
                    "point": list(e.coordinates),
                    "feasible": e.feasible,
                    "kind": e.kind,
                    "stability": e.stability,
                    "eigenvalues": [[value.real + 0, value.imag + 0] for value in e.eigenvalues],
                    "note": e.note,
                }
                for e in self.equilibria.points
            ],
            "curves": [{"equation": curve.equation} for curve in self.equilibria.curves],
            "complete": self.equilibria.complete,
            "fate": ending,
        }


def analyze(model: Model, given: Mapping[str, Any]) -> Analysis:
    """Analyze `model` at the given parameter values, and from the start values if there are any."""
    values = read_values(model, given)
    require_complete(model, values)
    fixed = model.at({p.name: values[p.name] for p in model.parameters})
    x0, y0 = model.start_names
    start = (values[x0], values[y0]) if x0 in values else None
    return Analysis(fixed, values, equilibria(fixed), start, fate(fixed, start) if start else None)
