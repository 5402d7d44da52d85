"""The model in Pyomo, for a user's function that adds constraints to it."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression
from pyomo.core.expr.visitor import identify_variables

from ucgna.bilevel.inputs.compile import Statement, compile_model
from ucgna.bilevel.inputs.compiled import Compiled
from ucgna.errors import InputError
from ucgna.model.algebra import Algebra, Sum, Variables
from ucgna.model.build import LEADER_VARIABLES, PRICE_VARIABLES, price_per_dual
from ucgna.model.day import Day, Model
from ucgna.model.gas import NETWORK_VARIABLES


def compile_customised(
    algebra: Algebra, day: Day, customise: Callable[[Model], object]
) -> tuple[Compiled, tuple[str, ...]]:
    """Also returns the names of the added constraints."""
    model = _in_pyomo(algebra)
    added = tuple(constraint.local_name for constraint in _apply(customise, model))
    return replace(compile_model(_statement(model, day)), row_sources=()), added


def _in_pyomo(algebra: Algebra) -> Model:
    """Variables stand on the model itself, constraints on its blocks `leader` and `follower`."""
    m = pyo.ConcreteModel()
    columns: list[Any] = [None] * algebra.width
    m.leader, m.follower = pyo.Block(), pyo.Block()
    for name, own in algebra.components(Variables).items():
        bounds = dict(zip(own, map(tuple, own.bounds.tolist()), strict=True))
        domain = pyo.Binary if own.binary else pyo.Reals
        m.add_component(name, family := pyo.Var(list(own), bounds=bounds, within=domain))
        columns[own.first : own.first + len(own)] = [family[key] for key in own]

    def written(terms: Any, constant: float = 0.0) -> Any:
        pairs: list[tuple[int, Any]] = [(k, float(value)) for k, value in terms]
        values, variables = (
            [a for k, a in pairs if k >= 0],
            [columns[k] for k, _ in pairs if k >= 0],
        )
        linear = LinearExpression(
            constant=float(constant), linear_coefs=values, linear_vars=variables
        )
        return linear + sum(a * columns[~k] ** 2 for k, a in pairs if k < 0)

    def of_sum(part: Sum) -> Any:
        return written(zip(part.columns, part.values, strict=True), part.constant)

    for name, sums in algebra.components(dict).items():
        m.add_component(
            name, pyo.Expression(list(sums), rule={k: of_sum(x) for k, x in sums.items()})
        )
    for name, part in algebra.components(Sum).items():
        m.add_component(name, pyo.Expression(expr=of_sum(part)))
    for name, rows in algebra.constraints.items():
        terms, relations = list(zip(rows.columns.tolist(), rows.values.tolist(), strict=True)), {}
        ends = np.append(0, np.cumsum(rows.lengths)).tolist()
        for k, key in enumerate(rows.keys):
            low, body, high = (
                float(rows.lower[k]),
                written(terms[ends[k] : ends[k + 1]]),
                float(rows.upper[k]),
            )
            sides = None if low == -inf else low, body, None if high == inf else high
            relations[key] = (body, low) if low == high else sides
        m.component(rows.level).add_component(name, pyo.Constraint(rows.keys, rule=relations))
    return m


def _apply(customise: Callable[[Model], object], model: Model) -> list[Any]:
    """Run the user's function; return the constraints that it added, or refuse what it did."""
    before = list(model.component_objects())
    known = {id(component) for component in before}
    rows = {id(row) for row in model.component_data_objects(pyo.Constraint, active=True)}
    bounds = [(v, v.bounds) for v in model.component_data_objects(pyo.Var)]
    costs = model.total_cost.expr, model.dispatch_cost.expr
    customise(model)
    added = [c for c in model.component_objects(active=True) if id(c) not in known]
    for component in added:
        if component.ctype not in (
            pyo.Constraint,
            pyo.Expression,
            pyo.Param,
            pyo.Set,
            pyo.RangeSet,
        ):
            kind = component.ctype.__name__
            raise InputError(f"{component.name}: only constraints can be added, not a {kind}")
    added = [component for component in added if component.ctype is pyo.Constraint]
    new_rows = {id(row) for component in added for row in component.values()}
    active = {id(row) for row in model.component_data_objects(pyo.Constraint, active=True)}
    changed = model.total_cost.expr is not costs[0] or model.dispatch_cost.expr is not costs[1]
    if changed or active - new_rows != rows:
        raise InputError("the model's own constraints and costs cannot be changed, only added to")
    for variable, old in bounds:
        if variable.fixed or variable.bounds != old:
            raise InputError(f"{variable.name}: add a constraint in place of fixing or bounding it")
    for component in added:
        for row in component.values():
            _check_placement(model, row)
    return added


def _check_placement(model: Model, row: Any) -> None:
    used = [(v.parent_component().local_name, v.index()) for v in identify_variables(row.body)]
    families = {name for name, _ in used}
    if row.parent_block() is model and not families <= {*LEADER_VARIABLES, *PRICE_VARIABLES}:
        raise InputError(
            f"{row.name} holds dispatch variables: put it on model.follower to limit the dispatch, "
            "or on model.leader to admit only commitments whose least-cost dispatch meets it"
        )
    if row.parent_block() is not model.follower:
        if row.body.polynomial_degree() == 2:
            raise InputError(f"{row.name}: the leader's constraints must be linear")
    elif families & {"warm_start", "still_warm", "reached"}:
        raise InputError(
            f"{row.name}: the follower sees only on, on_gas, start and stop of the leader"
        )
    elif families & set(NETWORK_VARIABLES) and (
        not families <= set(NETWORK_VARIABLES) or len({index[-1] for _, index in used}) > 1
    ):
        raise InputError(
            f"{row.name}: the gas network is solved one period at a time, so a follower's "
            "constraint on it may hold only its variables, of one period"
        )
    elif row.body.polynomial_degree() == 2 and families & set(LEADER_VARIABLES):
        raise InputError(f"{row.name}: a quadratic constraint cannot hold the leader's variables")


def _statement(model: Model, day: Day) -> Statement:
    def variables(chosen: Callable[[str], bool]) -> list[Any]:
        families = model.component_objects(pyo.Var)
        return [v for family in families if chosen(family.local_name) for v in family.values()]

    def constraints(block: Model) -> list[Any]:
        return list(block.component_data_objects(pyo.Constraint, active=True, descend_into=False))

    units, per_dual = day.scales.by_family(), price_per_dual(day)
    return Statement(
        leader_variables=variables(lambda name: name in LEADER_VARIABLES),
        follower_variables=variables(
            lambda name: name not in (*LEADER_VARIABLES, *PRICE_VARIABLES)
        ),
        leader_constraints=constraints(model.leader) + constraints(model),
        follower_constraints=constraints(model.follower),
        leader_objective=model.total_cost,
        follower_objective=model.dispatch_cost,
        duals=[
            (price, model.follower.component(balance)[key], per_dual[name])
            for name, balance in PRICE_VARIABLES.items()
            for key, price in model.component(name).items()
        ],
        units=units,
        objective_unit=units["mw"],
    )
