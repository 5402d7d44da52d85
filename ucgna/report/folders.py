"""From a folder to its report."""

import html
import os
from collections.abc import Callable
from pathlib import Path

from ucgna.results import describe, read_result
from ucgna.results.atomic import atomic_files


def report(
    folder: str | os.PathLike[str], on_progress: Callable[[int, int], None] | None = None
) -> Path:
    """Write `report.html`. `on_progress(done, total)` counts pages."""
    folder = Path(folder)
    tables = [path for path in (folder / "study.csv", folder / "sweep.csv") if path.exists()]
    text = tables[0].read_text(encoding="utf-8") if tables else describe(read_result(folder))
    with atomic_files(folder) as new:
        page = f'<!doctype html><meta charset="utf-8"><pre>{html.escape(text)}</pre>'
        (new / "report.html").write_text(page, encoding="utf-8")
    if on_progress:
        on_progress(1, 1)
    return folder / "report.html"
