"""How the commands that make a result begin."""

from pathlib import Path
from typing import TYPE_CHECKING

from ucgna.cli import interrupts
from ucgna.cli.terminal import Exit, note
from ucgna.errors import InputError

if TYPE_CHECKING:
    from ucgna.case import Case


def prepare(source: str, folder: Path) -> "Case":
    """Read the case and show its warnings. Refuse a bad folder now, not after a long search."""
    interrupts.quit_at_once(Exit.NO_SCHEDULE)
    from ucgna.case import check_case

    found = check_case(source)
    for warning in found.warnings:
        note(f"warning: {warning}")
    if found.case is None:
        raise InputError(found.faults)
    from ucgna.results import check_writable

    check_writable(folder)
    return found.case
