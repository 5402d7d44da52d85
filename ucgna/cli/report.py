"""`ucgna report`."""

from pathlib import Path
from typing import Annotated

import typer

from ucgna.cli.terminal import note, say

_NEWS_EVERY_PAGES = 10


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder of a result, a study or a sweep.")
    ],
) -> None:
    """Write report.html, and each figure as PNG and SVG."""
    from ucgna.report import report as write_report

    say(f"Written to {write_report(folder, show_pages_done)}")


def show_pages_done(done: int, total: int) -> None:
    if done % _NEWS_EVERY_PAGES == 0:
        note(f"{done} of {total} pages")
