"""Write a case as a folder, whole or not at all."""

import csv
import json
import os
import shutil
import tempfile
from pathlib import Path

from ucgna.case.case import Case
from ucgna.case.columns import TableSchema
from ucgna.case.findings import quoted
from ucgna.case.flatten import settings_of, tables_of
from ucgna.case.folders import file_key
from ucgna.case.read import as_case
from ucgna.case.schema import NEEDS, SETTINGS_FILE, TABLES
from ucgna.case.spreadsheet_text import protect
from ucgna.case.tables import Table
from ucgna.errors import InputError

_OUR_FILES = {file_key(name) for name in (SETTINGS_FILE, *(schema.file for schema in TABLES))}


def write_case(case: Case, folder: str | os.PathLike[str]) -> None:
    """Write a folder that `read_case` reads as the same case.

    The folder may be new, empty or a case. A case's tables are replaced and its other files kept.
    Raises `InputError` for any other folder, and for a case that is not valid.
    """
    case = as_case(case)
    try:
        target = Path(folder).expanduser().resolve()
        _refuse_other_folder(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".ucgna-", dir=target.parent))
        new, old = scratch / "new", scratch / "old"
        try:
            new.mkdir()
            _write_files(case, new)
            _swap(new, target, old)
        finally:
            if target.exists() or not old.exists():  # never delete the only copy
                shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{os.fspath(folder)!r} cannot be written: {reason}") from None


def _refuse_other_folder(target: Path) -> None:
    if not target.exists():
        return
    names = [file_key(path.name) for path in target.iterdir()]
    if names and file_key(SETTINGS_FILE) not in names:
        raise InputError(f"{quoted(target.name)} is not empty and is not a case; choose another")


def _swap(new: Path, target: Path, old: Path) -> None:
    if not target.exists():
        new.rename(target)
        return
    for path in target.iterdir():
        if file_key(path.name) in _OUR_FILES:
            continue
        if path.is_dir() and not path.is_symlink():
            shutil.copytree(path, new / path.name, symlinks=True)
        else:
            shutil.copy2(path, new / path.name, follow_symlinks=False)
    shutil.copymode(target, new)
    working_folder = Path.cwd()
    try:
        target.rename(old)
        new.rename(target)
    finally:
        if not target.exists():
            old.rename(target)
        if working_folder.is_relative_to(target):  # else it would be the deleted one
            os.chdir(working_folder)


def _write_files(case: Case, folder: Path) -> None:
    # A JSON string or number without control characters is also one in TOML.
    lines = [f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in settings_of(case).items()]
    (folder / SETTINGS_FILE).write_text("".join(lines), encoding="utf-8", newline="\n")
    tables = tables_of(case)
    filled = {name for name, table in tables.items() if table.rows}
    wanted = filled.union(*(NEEDS.get(name, ()) for name in filled))
    for schema in TABLES:
        if schema.name in wanted:
            _write_table(tables[schema.name], schema, folder / schema.file)


def _write_table(table: Table, schema: TableSchema, path: Path) -> None:
    optional = {i for i, column in enumerate(schema.columns) if column.optional}
    kept = [
        i
        for i in range(len(table.header))
        if i not in optional or any(cells[i] is not None for _, cells in table.rows)
    ]
    rows = [
        [_text(cells[i]) for i in kept] for cells in (table.header, *(c for _, c in table.rows))
    ]
    # Without the mark, Excel would read names that are not ASCII in a local code page.
    plain = all(cell.isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return protect(cell)
    if isinstance(cell, bool):
        return str(int(cell))
    return "" if cell is None else repr(cell).removesuffix(".0")
