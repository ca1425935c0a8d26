"""Bifurcations in words and tables, for notebooks and the terminal alike."""

from ..engine.bifurcation.diagram import Diagram
from ..engine.bifurcation.meetings import Bifurcation
from .summary import Printer, Table

SEARCH = "This was a numerical search, which may be incomplete."


def describe_diagram(diagram: Diagram, typeset: Printer) -> Table:
    """The bifurcations over a range."""
    rows = []
    for b in diagram.bifurcations:
        point = "({:.6g}, {:.6g})".format(*b.point)
        if not b.feasible:
            point += ", not feasible"
        rows.append([_kind(b), f"{b.value:.7g}", point])
    remarks = list(diagram.withdrawn)
    if not rows:
        remarks.append("No bifurcation of an isolated equilibrium was found in this range.")
    if not diagram.complete and not diagram.withdrawn:
        remarks.append(SEARCH)
    return ["Bifurcation", typeset(diagram.model.parameters[0]), "At"], rows, remarks


def _kind(bifurcation: Bifurcation) -> str:
    if bifurcation.center:
        return "center (no limit cycle is born)"
    if bifurcation.direction:
        return f"{bifurcation.kind} ({bifurcation.direction})"
    if bifurcation.double_zero:
        return f"{bifurcation.kind} (degenerate: both eigenvalues are zero)"
    if bifurcation.degenerate:
        return f"{bifurcation.kind} (degenerate)"
    return bifurcation.kind
