"""Which unit burns gas from which junction: GasPowerModels JSON, or a table of two columns."""

from ucgna.case.columns import Column, TableSchema
from ucgna.case.findings import Findings, quoted, suggestion
from ucgna.case.records import read_records
from ucgna.case.tables import table_in
from ucgna.errors import Fault
from ucgna.formats.entries import Entry
from ucgna.formats.networks import JOULES_PER_MMBTU, GasNetwork, Link, Plant, PowerNetwork
from ucgna.formats.notes import Notes
from ucgna.formats.recipe import Recipe
from ucgna.formats.units import plant_rules

_TABLE = TableSchema("links", (Column("unit", "text"), Column("junction", "text")), key="unit")
_PERFECT_HEAT_RATE = 3.6e9 / JOULES_PER_MMBTU  # MMBtu/MWh


def read_link_json(document: Entry, notes: Notes) -> list[Link]:
    links = []
    for name, entry in document.child("it").child("dep").children("delivery_gen").items():
        if entry.number("status", 1) <= 0:
            notes.drop("links that are out of service", name)
            continue
        watts = entry.numbers("heat_rate_curve_coefficients", 3)
        quadratic, linear, no_load = (value * 3600 / JOULES_PER_MMBTU for value in watts)
        unit, delivery = entry.child("gen").name("id"), entry.child("delivery").name("id")
        links.append(Link(entry.file, unit, delivery=delivery, heat=(quadratic, linear, no_load)))
    if others := sorted(set(document.values) - {"it"}):
        notes.drop(f"settings of {document.file}", *others)
    return links


def read_link_table(data: bytes, file: str, notes: Notes) -> list[Link]:
    findings = Findings()
    table = table_in(data, file, _TABLE.column_names, findings)
    records = read_records(table, _TABLE, findings) or []
    findings.raise_faults()
    for warning in findings.warnings:
        notes.drop(str(warning))
    return [Link(file, row["unit"], row.row, junction=row["junction"]) for row in records]


def couple(
    links: list[Link], power: PowerNetwork, gas: GasNetwork, recipe: Recipe, notes: Notes
) -> None:
    """Give each linked plant its junction. Its delivery is no longer firm demand."""
    plants = {plant.name: plant for plant in power.plants}
    left_out = set(power.rows.values()) - plants.keys()
    findings = Findings()
    for link in links:
        by_name = link.delivery is None and link.unit in plants
        name = link.unit if by_name else power.rows.get(link.unit, link.unit)
        junction = gas.deliveries.get(link.delivery or "", (link.junction,))[0]
        problem = None
        if name in left_out or link.delivery in gas.idle_deliveries:
            notes.drop("links to a generator or a delivery that was left out", name)
        elif name not in plants:
            hint = suggestion(name, plants) if len(findings.faults) < 50 else ""
            problem = f"unit {quoted(name)} is not in {power.file}{hint}"
        elif junction is None:
            problem = f"delivery {quoted(link.delivery)} is not in {gas.file}"
        elif junction not in gas.nodes and junction not in recipe["junction"]:
            problem = f"junction {quoted(junction)} is not in {gas.file}"
        elif "junction" in plants[name].stated:
            problem = f"unit {quoted(name)} is linked twice, but a unit has one junction"
        else:
            _fire(plants[name], junction, link, recipe, notes)
            if link.delivery is not None and gas.deliveries[link.delivery][1]:
                notes.assume("a plant's burn replaces its delivery's nominal flow", link.delivery)
                gas.deliveries[link.delivery] = (junction, 0.0)
        if problem:
            findings.refuse(Fault(problem, link.file, link.row))
    findings.raise_faults()


def _fire(plant: Plant, junction: str, link: Link, recipe: Recipe, notes: Notes) -> None:
    plant.stated["junction"] = junction
    if plant.fuel in ("other", "thermal"):
        plant.fuel = "gas"
    if link.heat is None or not any(link.heat[:2]):
        return
    names = ("heat_quadratic", "heat_linear", "heat_no_load")
    plant.stated |= dict(zip(names, link.heat, strict=True))
    rate = link.heat[0] * plant.p_max_mw + link.heat[1] + link.heat[2] / (plant.p_max_mw or 1)
    if any(rules.keys() & {"heat_rate", "heat_linear"} for rules in plant_rules(plant, recipe)):
        notes.drop(f"the heat rates of {link.file}, for the recipe's", plant.name)
    elif rate < _PERFECT_HEAT_RATE:
        notes.assume(
            f"a heat rate of {rate:.3g} MMBtu/MWh is read as written, though no plant can reach it "
            f"({_PERFECT_HEAT_RATE:.3f} is 100% efficiency); set heat_rate in a recipe",
            plant.name,
        )
