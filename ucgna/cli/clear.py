"""`ucgna clear`."""

from pathlib import Path
from typing import Annotated

import typer

from ucgna.cli import interrupts
from ucgna.cli.closing import deliver
from ucgna.cli.options import (
    CaseArgument,
    GasStressOption,
    OutOption,
    PowerStressOption,
    default_folder,
)
from ucgna.cli.terminal import Exit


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
    interrupts.quit_at_once(Exit.NO_SCHEDULE)
    from ucgna.case import as_case

    loaded = as_case(case)
    from ucgna.results import check_writable

    folder = out or default_folder(case, power_stress, gas_stress, "cleared")
    check_writable(folder)
    from ucgna import commit

    result = commit.clear(loaded, commitment, power_stress=power_stress, gas_stress=gas_stress)
    deliver(result, folder)
