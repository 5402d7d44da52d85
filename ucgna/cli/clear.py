"""`ucgna clear`."""

from pathlib import Path
from typing import Annotated

import typer

from ucgna.cli.closing import deliver
from ucgna.cli.opening import prepare
from ucgna.cli.options import (
    CaseArgument,
    GasStressOption,
    OutOption,
    PowerStressOption,
    default_folder,
)


def clear(
    case: CaseArgument,
    commitment: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A table of period,unit,on, such as a schedule.csv."),
    ],
    out: OutOption = None,
    power_stress: PowerStressOption = 1.0,
    gas_stress: GasStressOption = 1.0,
) -> None:
    """Find the dispatch, prices and bid validity of a given commitment."""
    folder = out or default_folder(case, power_stress, gas_stress, "cleared")
    loaded = prepare(case, folder)
    from ucgna import commit

    result = commit.clear(loaded, commitment, power_stress=power_stress, gas_stress=gas_stress)
    deliver(result, folder)
