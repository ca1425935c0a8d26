"""A description of the public interface, by which one version can be compared with another.

COMMIT.json is what this printed for the release at that commit. To record another:

    PYTHONPATH=CHECKOUT python tests/released/interface.py CHECKOUT MODULE_OF_THE_COMMAND
"""

import ast
import contextlib
import importlib
import inspect
import io
import json
import sys
from pathlib import Path

import click
import sympy as sp
from click.testing import CliRunner

import popmodels as pm

FOLD = "x' = a - x^2; y' = -y"
PREDATION = "x' = x*(1 - x/K) - x*y/(h + x); y' = x*y/(h + x) - d*y"
SLOW = "x' = -a*x^2; y' = -y"
ANALYSES = {
    "equilibrium": [FOLD, "-p", "a", "1", "-p", "x0", "2", "-p", "y0", "0"],
    "cycle": ["x' = -y; y' = x", "-p", "x0", "1", "-p", "y0", "0"],
    "blow-up": ["x' = x^2; y' = -y", "-p", "x0", "1", "-p", "y0", "0"],
    "curve": ["x' = x*(1 - y); y' = 1 - y"],
    "vary": [FOLD, "--vary", "a", "-1", "2"],
    "no values": [FOLD],
    "hopf": [PREDATION, *"-p K 4 -p h 1 -p d 1/2 --vary K 1/2 6".split()],  # noqa: SIM905
    "short form": [PREDATION],
    "slow flow": [SLOW],
}
OPERATORS = {"__and__", "__or__", "__add__", "__sub__", "__neg__", "__getitem__", "__len__"}


def signature(function):
    """The parameters as they are written in a definition, without annotations."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        words.append(str(parameter.replace(annotation=parameter.empty)))
    return words


def samples():
    """An object of each class that is exported, or that an export returns."""
    model = pm.read_model(FOLD)
    analysis = pm.analyze(model, {"a": 1, "x0": 2, "y0": 0})
    diagram, general = pm.vary(model, "a", -1, 2), pm.general_equilibria(model)
    linear = pm.Linear(sp.ImmutableMatrix([[-1, 0], [0, -2]]), sp.symbols("u v"), (1, 1))
    claim, paper = pm.equal(1, 1), pm.Paper("Authors", "Title")
    with contextlib.redirect_stdout(io.StringIO()):
        paper.check("id", "where", "statement", claim)
    predation = pm.general_equilibria(pm.read_model(PREDATION))
    return {
        "Analysis": analysis,
        "Bifurcation": diagram.bifurcations[0],
        "Branches": diagram.branches,
        "Claim": claim,
        "Curve": pm.equilibria(pm.read_model(*ANALYSES["curve"])).curves[0],
        "Decision": pm.decide(claim),
        "Diagram": diagram,
        "Equilibria": analysis.equilibria,
        "Equilibrium": analysis.equilibria.points[0],
        "Fate": analysis.fate,
        "Fates": pm.fates(analysis.model, [[2, 0]]),
        "GeneralEquilibria": general,
        "GeneralEquilibrium": general.points[0],
        "GlobalResult": pm.analyze(pm.read_model(SLOW), {"a": 1}).proved[0],
        "Linear": linear,
        "Model": model,
        "Paper": paper,
        "Part": claim.parts[0],
        "Run": pm.Run({"t_end": 1, "output_dir": None, "figure_format": "png"}),
        "Section": paper.section("where", "prefix"),
        "ShortForm": predation.points[-1].short,
        "Signal": linear.signals[0],
        "SlowFlow": pm.general_equilibria(pm.read_model(SLOW)).points[0].slow_flow,
        "Trajectory": pm.trajectory(analysis.model, (2, 0), 1),
    }


def keys(value, path=""):
    """The path of every key in some JSON, such as fate.kind."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield path + key
            yield from keys(item, f"{path}{key}.")


def command_words(command):
    """Each argument by its place, and each option with what it takes."""
    for place, parameter in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        yield f"argument {place + 1}: {parameter.metavar or parameter.name.upper()}"
    for option in (p for p in command.params if isinstance(p, click.Option)):
        for name in option.opts:
            yield name if option.is_flag else name + " VALUE" * option.nargs
            yield from (f"{name} {choice}" for choice in getattr(option.type, "choices", ()))
            if option.multiple:
                yield f"{name} repeats"
            if not option.required:
                yield f"{name} is optional"


def notebook_parameters(path):
    for cell in json.loads(path.read_bytes())["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            for statement in ast.parse("".join(cell["source"])).body:
                yield ast.unparse(statement.targets[0])


def describe(checkout, main):
    """`signatures` are lists of parameters, in order. `names` are lists whose order is free."""
    signatures, names = {}, {}
    for module in (pm, pm.plots):
        names[module.__name__] = module.__all__
        for name in module.__all__:
            export = getattr(module, name)
            if inspect.isclass(export) and issubclass(export, Exception):
                names[f"bases of {name}"] = [base.__name__ for base in export.__mro__[1:]]
            elif callable(export) and not isinstance(export, sp.Basic):
                signatures[f"{module.__name__}.{name}"] = signature(export)
    objects = samples()
    for title, sample in objects.items():
        names[title] = [name for name in dir(sample) if name[0] != "_" or name in OPERATORS]
        if title not in pm.__all__:
            signatures[title] = signature(type(sample))  # its fields, in order
        for name in names[title]:
            member = getattr(sample, name)
            if inspect.ismethod(member) and name not in OPERATORS:
                signatures[f"{title}.{name}"] = signature(member)
    for name, command in {"": main, **main.commands}.items():
        names[f"command popmodels {name}".strip()] = command_words(command)
    for path in sorted(checkout.glob("notebooks/*.ipynb")):
        names[f"notebook {path.stem}"] = notebook_parameters(path)
    for title, words in ANALYSES.items():
        printed = CliRunner().invoke(main, ["analyze", *words, "--json"], catch_exceptions=False)
        names[f"JSON of analyze: {title}"] = keys(json.loads(printed.stdout))
    names["JSON of a claim"] = objects["Paper"].claims["id"]
    return {"signatures": signatures, "names": {k: sorted(set(v)) for k, v in names.items()}}


if __name__ == "__main__":
    sections = []
    description = describe(Path(sys.argv[1]), importlib.import_module(sys.argv[2]).main)
    for section, entries in description.items():
        lines = ",\n".join(f'  "{key}": {json.dumps(words)}' for key, words in entries.items())
        sections.append(f'"{section}": {{\n{lines}\n}}')
    print("{" + ",\n".join(sections) + "}")
