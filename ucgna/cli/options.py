"""The arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer

CaseArgument = Annotated[
    str,
    typer.Argument(metavar="CASE", help="A case folder, or a bundled case: tiny, new-england."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write the result. Default: a folder in reports/."),
]
PowerStressOption = Annotated[
    float, typer.Option(metavar="FACTOR", help="Multiplies every bus load.")
]
GasStressOption = Annotated[
    float, typer.Option(metavar="FACTOR", help="Multiplies every firm gas demand.")
]


def default_folder(case: str, power_stress: float, gas_stress: float, *labels: str) -> Path:
    """A folder for each question asked, so that one answer does not replace another."""
    parts = [Path(os.path.abspath(case)).name or "case"]
    if (power_stress, gas_stress) != (1, 1):
        parts += [f"power{power_stress:g}", f"gas{gas_stress:g}"]
    return Path("reports", "-".join([*parts, *labels]))
