"""The slips in an MPS file that HiGHS would read past, and so solve another problem."""

import re

from ucgna.errors import Fault, InputError

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_BOUNDS_WITH_A_VALUE = {"UP", "LO", "FX", "UI", "LI"}
_MOST_FAULTS = 10


def check_entries(text: str, file: str) -> None:
    """Every value is a number, and every name was declared. Names hold no spaces."""
    faults: list[Fault] = []
    rows: set[str] = set()
    columns: set[str] = set()
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or line.startswith("*"):
            continue
        pairs: list[tuple[str, str]] = []
        if words[0].upper() in _SECTIONS and (len(words) == 1 or not section):
            section = words[0].upper()
        elif section == "ROWS":
            rows.add(words[-1])
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in words:
            if section == "COLUMNS":
                columns.add(words[0])
            entries = words[1:] if section == "COLUMNS" else words[len(words) % 2 :]
            pairs = list(zip(entries[::2], [*entries[1::2], ""], strict=False))
        elif section == "BOUNDS" and words[0].upper() in _BOUNDS_WITH_A_VALUE and len(words) > 2:
            pairs = [(words[-2], words[-1])]
        known, what = (columns, "column") if section == "BOUNDS" else (rows, "row")
        for name, value in pairs:
            if name not in known:
                faults.append(Fault(f"no {what} is named {name[:40]!r}", file, number))
            elif not _NUMBER.fullmatch(value):
                faults.append(Fault(f"expected a number, not {value[:40]!r}", file, number))
        if len(faults) >= _MOST_FAULTS:
            break
    if faults:
        raise InputError(faults)
