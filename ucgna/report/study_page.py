"""The page of a study."""

from collections.abc import Collection

import xarray as xr

from ucgna.report import study_figures
from ucgna.report.page import Cell, Column, Page, Panel, Table, amount, numbers, texts
from ucgna.report.quantities import has, names
from ucgna.report.sweep_figures import link_to

STUDY_FIGURES = {
    "designs": (study_figures.study_totals_figure, "Each bar starts at zero."),
    "design-prices": (study_figures.study_price_figure, "Each design's own page has every price."),
    "profits": (study_figures.study_profit_figure, "At most ten units; the table has them all."),
    "make-whole": (study_figures.study_make_whole_figure, "At most ten units."),
}
_MEANINGS = {
    "sequential": "Commit power blind to gas, clear gas for that burn, then re-dispatch.",
    "joint": "Commit power and gas together, without bid validity.",
    "aware": "Commit them together, and only bids that pay for their gas.",
}
_DECIMALS = {"$": 0, "$/MMBtu": 2, "$/MWh": 2, "1": 4}
_BY_UNIT = {
    "profit": ("Profit", "$", 0),
    "unit_make_whole": ("Make-whole", "$", 0),
    "unit_invalid_hours": ("Invalid", "h", None),
}


def study_page(study: xr.Dataset, with_pages: Collection[str]) -> Page:
    """`with_pages` names the designs that have a page of their own to link to."""
    attrs, designs = study.attrs, names(study, "design")
    links = [Cell(d, link=link_to(d if d in with_pages else "")) for d in designs]
    meanings = [
        Column("Design", links),
        texts("What it does", (_MEANINGS.get(d, "") for d in designs)),
    ]
    tables = [
        _totals(study),
        Table("designs", "Designs", meanings, "Each name opens that design's day.", sortable=False),
    ]
    return Page(
        title=str(attrs["case"]),
        subtitle=f"Market designs compared · power stress {attrs['power_stress']:g} · "
        f"gas stress {attrs['gas_stress']:g}",
        verdict=str(attrs["answer"]),
        alarm=bool(study["system_cost"].isnull().any()),
        lead_tables=tables,
        panels=[Panel(key, draw(study), text) for key, (draw, text) in STUDY_FIGURES.items()],
        tables=[_units(study)] if has(study, "profit") else [],
    )


def _totals(study: xr.Dataset) -> Table:
    totals = [total for total in study.data_vars.values() if total.dims == ("design",)]
    labels, rows = [], []
    for total in totals:
        unit = str(total.attrs.get("units", ""))
        label = str(total.attrs.get("long_name", total.name)).replace("_", " ")
        if total.dtype.kind in "fiu":
            decimals = _DECIMALS.get(unit, 1)
            rows.append([Cell(amount(float(value), decimals)) for value in total.values])
        else:
            rows.append([Cell(str(value)) for value in total.values])
        if any(cell.text for cell in rows[-1]) and total.name != "reason":
            labels.append(label[:1].upper() + label[1:] + (f" ({unit})" if unit.strip("1") else ""))
        else:
            rows.pop()
    columns = [
        Column(design, [row[d] for row in rows], numeric=True)
        for d, design in enumerate(names(study, "design"))
    ]
    return Table("totals", "Totals", [texts("Measure", labels), *columns], sortable=False)


def _units(study: xr.Dataset) -> Table:
    columns = [texts("Unit", names(study, "unit"))]
    for name, (title, unit, decimals) in _BY_UNIT.items():
        for design in names(study, "design"):
            values = study[name].sel(design=design).values
            columns.append(numbers(title, f"{design}, {unit}", values, decimals))
    note = "Click a heading to sort. Revenue and fuel bills are in study.nc."
    return Table("units", "Units", columns, note)
