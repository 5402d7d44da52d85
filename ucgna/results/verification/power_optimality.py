"""At the reported prices, no unit and no period's power network would rather do otherwise."""

from collections.abc import Iterator
from math import inf, radians

import numpy as np

from ucgna.results.operation import Table
from ucgna.results.verification.day import Day
from ucgna.results.verification.gas_optimality import GAS_PRICE_NOISE
from ucgna.results.verification.improvement import Improvement

_PRICE_NOISE = 0.02  # $/MWh
_RELATIVE_NOISE = 1e-5  # of a price
_GAIN_NOISE = 3e-6  # of the money that changes hands


def _friction(*prices: float) -> float:
    return _PRICE_NOISE + _RELATIVE_NOISE * max(map(abs, prices))


def units(day: Day) -> Iterator[str]:
    case = day.case
    prices = day["power_price"][:, [day.bus[unit.bus] for unit in case.units]]
    turnover = abs(prices * day["mw"]).sum(axis=0)
    for i, unit in enumerate(case.units):
        if day.on[:, i].any() and unit.p_max_mw > 0:
            allowance = 0.01 + _GAIN_NOISE * (turnover[i] + turnover.mean())
            problem, labels = _unit_problem(day, i, prices[:, i])
            if fault := problem.verdict(allowance, labels):
                yield f"unit {unit.name}: {fault}"


def _unit_problem(
    day: Day, i: int, power_price: Table
) -> tuple[Improvement, dict[int, tuple[str, str]]]:
    unit, beta, problem, labels = day.case.units[i], day.case.beta, Improvement(), {}
    scale = max(min(unit.p_max_mw, abs(day.load_mw).sum(axis=1).max()), 1.0)
    gas_weight = (1 - beta) / beta if unit.junction is not None else 0.0
    before = problem.variable(unit.initial_mw, unit.initial_mw, unit.initial_mw, scale)
    for t, mw in enumerate(day["mw"][:, i].tolist()):
        if day.on[t, i]:
            # A negative price at a plant is a fault of the gas network's check.
            gas = 0.0
            if unit.junction is not None:
                gas = gas_weight * max(day["junction_price"][t, day.junction[unit.junction]], 0)
            heat_rate = 2 * unit.heat_quadratic * mw + unit.heat_linear
            output = problem.variable(
                *(mw, unit.p_min_mw, unit.p_max_mw, scale),
                price=gas * unit.heat_linear - power_price[t],
                quadratic=gas * unit.heat_quadratic,
                friction=_friction(power_price[t]) + gas_weight * heat_rate * GAS_PRICE_NOISE,
            )
            made_of, left = [(output, -1.0)], max(mw, 0.0)
            for bid in unit.bids:
                taken = min(left, bid.mw)
                made_of.append((problem.variable(taken, 0, bid.mw, scale, price=bid.price), 1.0))
                left -= taken
            problem.keep(made_of)
            labels[output] = (f"period {t + 1}", "MW")
        else:
            output = problem.variable(mw, mw, mw, scale)
        if day.on[t, i] or (t and day.on[t - 1, i]):
            rise = [(output, 1.0), (before, -1.0)]
            problem.between(-day.most_fall_mw[t, i], rise, day.most_rise_mw[t, i])
        before = output
    return problem, labels


def network(day: Day) -> Iterator[str]:
    for t in range(day.case.periods if day.case.buses else 0):
        problem, labels, turnover = _network_problem(day, t)
        if fault := problem.verdict(0.01 + _GAIN_NOISE * turnover, labels):
            yield f"period {t + 1}: {fault}"


def _network_problem(day: Day, t: int) -> tuple[Improvement, dict[int, tuple[str, str]], float]:
    case, problem, labels, angles = day.case, Improvement(), {}, {}
    prices, load, penalty = day["power_price"][t], day.load_mw[t], case.value_of_lost_load
    scale, turnover = max(abs(load).mean(), 1.0), float(abs(prices * load).sum())
    for b, bus in enumerate(case.buses):
        angle = radians(day["angle_deg"][t, b])
        limits = radians(bus.angle_min_deg), radians(bus.angle_max_deg)
        low, high = (angle, angle) if bus.name in case.reference_buses else limits
        angles[bus.name] = problem.variable(angle, low, high, 0.3)
        for kind, most, sign in (("shed", max(load[b], 0), -1), ("spill", inf, 1)):
            at, price = day[f"{kind}_mw"][t, b], penalty + sign * prices[b]
            index = problem.variable(at, 0, most, scale, price=price, friction=_friction(prices[b]))
            labels[index] = (f"{kind} at bus {bus.name}", "MW")
    for line, mw in zip(case.lines, day["flow_mw"][t].tolist(), strict=True):
        start, end = prices[day.bus[line.from_bus]], prices[day.bus[line.to_bus]]
        limits = -line.limit_mw, line.limit_mw
        flow = problem.variable(
            mw, *limits, scale, price=start - end, friction=_friction(start, end)
        )
        across = [(angles[line.from_bus], 1.0), (angles[line.to_bus], -1.0)]
        problem.keep([(flow, -1.0), *((j, a * line.susceptance_mw_rad) for j, a in across)])
        problem.between(-radians(line.max_angle_deg), across, radians(line.max_angle_deg))
        labels[flow] = (f"line {line.name} (bus {line.from_bus} to {line.to_bus})", "MW")
        turnover += float(np.abs((start - end) * mw))
    return problem, labels, turnover
