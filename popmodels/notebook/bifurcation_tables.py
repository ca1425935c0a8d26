"""Bifurcations in words and tables, for notebooks and the terminal alike."""

import numpy as np

from ..engine.bifurcation.continuation import SAME
from ..engine.bifurcation.diagram import Diagram
from ..engine.bifurcation.meetings import Bifurcation
from ..engine.bifurcation.plane import BifurcationCurve, Plane
from ..engine.conditions.inequalities import length
from ..engine.equilibria.branches import generic_families
from .summary import Printer, Table, withdrawals

CENTER = "center (no limit cycle is born)"
SEARCH = "This was a numerical search, which may be incomplete."
LONGEST_EQUATION = 40  # characters, by `length`: a longer one would not fit its row


def describe_diagram(diagram: Diagram, typeset: Printer) -> Table:
    """The bifurcations over a range."""
    rows = []
    for b in diagram.bifurcations:
        point = "({:.6g}, {:.6g})".format(*b.point)
        if not b.feasible:
            point += ", not feasible"
        rows.append([_kind(b), f"{b.value:.7g}", point])
    remarks = withdrawals(diagram.withdrawn)
    if not rows:
        remarks.append("No bifurcation of an isolated equilibrium was found in this range.")
    if generic_families(diagram.model) is None:
        remarks.append(SEARCH)
    return ["Bifurcation", typeset(diagram.model.parameters[0]), "At"], rows, remarks


def describe_plane(plane: Plane, typeset: Printer) -> Table:
    """The curves over two ranges, and then the special points and the regions."""
    names = "({}, {})".format(*(typeset(span.symbol) for span in plane.ranges))
    rows = []
    for curve in plane.curves:
        first, last = ("({:.4g}, {:.4g})".format(*end) for end in _ends(plane, curve))
        course = f"a loop through {first}" if first == last else f"{first} to {last}"
        is_short = curve.equation is not None and length(curve.equation) <= LONGEST_EQUATION
        rows.append([_curve_kind(curve), course, typeset(curve.equation) if is_short else ""])
    header = ["Curve", f"From and to, as {names}", "Lies on"]
    if not any(equation for *_, equation in rows):
        header.pop()
        rows = [row[:-1] for row in rows]
    remarks = [] if rows else ["No bifurcation of a feasible equilibrium was found."]
    for point in plane.points:
        kind = "A cusp" if point.kind == "cusp" else "A Bogdanov-Takens point"
        values = "({:.7g}, {:.7g})".format(*point.values)
        species = "({:.6g}, {:.6g})".format(*point.point)
        remarks.append(f"{kind} at {names} = {values}, where the equilibrium is {species}.")
    remarks.append(f"Regions, by what is stable in them: {'; '.join(plane.regions.names)}.")
    remarks += withdrawals(plane.withdrawn)
    if not plane.complete:
        remarks.append("Some of this was a numerical search, so curves may be missing.")
    remarks.append("Bifurcations of cycles are not shown.")
    return header, rows, remarks


def _ends(plane: Plane, curve: BifurcationCurve) -> np.ndarray:
    """Its first and last values. A curve stops just short of an end at zero, which is put right."""
    ends = curve.values[[0, -1]]
    widths = np.transpose([span.width_at(row) for span, row in zip(plane.ranges, ends.T)])
    return np.where(abs(ends) < SAME * widths, 0, ends)


def _curve_kind(curve: BifurcationCurve) -> str:
    if curve.center:
        return CENTER
    return f"{curve.kind} ({curve.direction})" if curve.direction else curve.kind


def _kind(bifurcation: Bifurcation) -> str:
    if bifurcation.center:
        return CENTER
    if bifurcation.direction:
        return f"{bifurcation.kind} ({bifurcation.direction})"
    if bifurcation.double_zero:
        return f"{bifurcation.kind} (degenerate: both eigenvalues are zero)"
    if bifurcation.degenerate:
        return f"{bifurcation.kind} (degenerate)"
    return bifurcation.kind
