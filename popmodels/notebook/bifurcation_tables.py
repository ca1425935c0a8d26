"""Bifurcations in words and tables, for notebooks and the terminal alike."""

from ..engine.bifurcation.diagram import Diagram
from .summary import Printer, Table


def describe_diagram(diagram: Diagram, typeset: Printer) -> Table:
    """The bifurcations over a range."""
    rows = [
        [
            f"{b.kind} ({b.direction})" if b.direction else b.kind + " (degenerate)" * b.degenerate,
            f"{b.value:.7g}",
            "({:.6g}, {:.6g})".format(*b.point),
        ]
        for b in diagram.bifurcations
    ]
    remarks = [] if rows else ["No bifurcation of an isolated equilibrium was found in this range."]
    remarks += [] if diagram.complete else ["This was a numerical search, which may be incomplete."]
    return ["Bifurcation", typeset(diagram.model.parameters[0]), "At"], rows, remarks
