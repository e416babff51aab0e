"""Answers the cases in the file named first with the Parma Polyhedra Library, as JSON on standard output."""
import json
import sys

from ppl import C_Polyhedron, Linear_Expression, Variable


def expression(row):
    return Linear_Expression(row[1:], row[0])


def build(size, rows):
    polyhedron = C_Polyhedron(size, "universe")
    for row in rows:
        polyhedron.add_constraint(expression(row) <= 0)
    return polyhedron


def describe(polyhedron, probes):
    """The greatest value of each probe, rounded down, and then of each of the polyhedron's own facets."""
    if polyhedron.is_empty():
        return None
    facets = []
    for constraint in polyhedron.minimized_constraints():
        row = [-int(k) for k in (constraint.inhomogeneous_term(), *constraint.coefficients())]
        facets += [row, [-k for k in row]]
    bounds = []
    for row in probes + [row for row in facets if max(map(abs, row)) < 2**63]:
        top = polyhedron.maximize(expression(row))
        bound = int(top["sup_n"]) // int(top["sup_d"]) if top["bounded"] else None
        bounds.append([row, str(bound) if bound is not None and abs(bound) < 2**126 else None])
    return bounds


def answer(case):
    a, b = (build(case["size"], case[side]) for side in "ab")
    meet, join, projected = (C_Polyhedron(a) for _ in range(3))
    meet.intersection_assign(b)
    join.poly_hull_assign(b)
    projected.unconstrain(Variable(0))
    widened = C_Polyhedron(join)
    if join.affine_dimension() == a.affine_dimension():
        widened.H79_widening_assign(a)
    results = {"a": a, "meet": meet, "join": join, "projected": projected, "widened": widened}
    described = {name: describe(value, case["probes"]) for name, value in results.items()}
    return {"includes": a.contains(b), **described}


with open(sys.argv[1], encoding="utf-8") as cases:
    json.dump([answer(case) for case in json.load(cases)], sys.stdout)
