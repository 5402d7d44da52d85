"""The slips in an MPS file that HiGHS would read past, and so solve another problem."""

import re

from ucgna.errors import Fault, InputError

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_UNSUPPORTED = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "INDICATORS"}
_SENSES = {"MIN", "MAX", "MINIMIZE", "MAXIMIZE"}
_BOUNDS_WITH_A_VALUE = {"UP", "LO", "FX", "UI", "LI"}
_BOUNDS_WITHOUT = {"FR", "MI", "PL", "BV"}
_MOST_FAULTS = 10


class _Slip(Exception):
    pass


def tidied(text: str, file: str) -> str:
    """The same file in one spelling. Raises InputError for a slip. Names hold no spaces."""
    reader, faults = _Reader(), []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0].startswith("*"):
            continue
        try:
            reader.read(words)
        except _Slip as slip:
            faults.append(Fault(str(slip), file, number))
        if len(faults) >= _MOST_FAULTS or reader.section == "ENDATA":
            break
    for name in ("ROWS", "COLUMNS", "ENDATA"):
        if not faults and name not in reader.sections:
            faults.append(Fault(f"is not a whole MPS file: it has no {name}", file))
    if faults:
        raise InputError(faults)
    return "\n".join(["NAME problem", *reader.lines, ""])


class _Reader:
    def __init__(self) -> None:
        self.section = ""
        self.sections: set[str] = set()
        self.lines: list[str] = []
        self._rows: set[str] = set()
        self._columns: set[str] = set()
        self._column = ""
        self._given: set[str] = set()

    def read(self, words: list[str]) -> None:
        key, in_head = words[0].upper(), self.section in ("", "NAME", "OBJSENSE")
        if key in _UNSUPPORTED and (len(words) == 1 or (len(words) == 2 and key[0] in "QC")):
            self.section = key
            raise _Slip(f"its {key} section is not supported")
        if key in _SECTIONS and (len(words) == 1 or in_head):
            self.section, self._given = key, set()
            self.sections.add(key)
            self.lines += [key] * (key != "NAME")
            if key == "OBJSENSE" and words[1:]:
                self.read(words[1:])
        elif self.section == "OBJSENSE":
            if key not in _SENSES:
                raise _Slip(f"expected MIN or MAX, not {key[:40]!r}")
            self._add(key[:3])
        elif in_head or self.section in _UNSUPPORTED:
            return
        elif len(words) == 1:
            raise _Slip(f"{words[0][:40]!r} is no section of an MPS file")
        elif self.section == "ROWS":
            self._row(key, words[1:])
        elif self.section == "COLUMNS":
            self._entries(words)
        elif self.section == "BOUNDS":
            self._bound(key, words[1:])
        else:
            self._add(_free_name(self._rows), *self._pairs(words[len(words) % 2 :]))

    def _add(self, *words: str) -> None:
        self.lines.append("    " + " ".join(words))

    def _row(self, kind: str, names: list[str]) -> None:
        if kind not in ("N", "E", "L", "G") or len(names) > 1:
            raise _Slip("expected N, E, L or G, then a name with no spaces")
        if names[0] in self._rows:
            raise _Slip(f"the row {names[0][:40]} is declared twice")
        self._rows.add(names[0])
        self._add(kind, names[0])

    def _entries(self, words: list[str]) -> None:
        if words[1].upper() == "'MARKER'":
            return self._add("marker", "'MARKER'", words[-1].upper())
        if words[0] != self._column:
            if words[0] in self._columns:
                raise _Slip(f"the entries of the column {words[0][:40]} must stand together")
            self._column, self._given = words[0], set()
            self._columns.add(words[0])
        self._add(words[0], *self._pairs(words[1:]))

    def _pairs(self, words: list[str]) -> list[str]:
        if len(words) > 4:
            raise _Slip("a line holds at most two values, and a name holds no spaces")
        for name, value in zip(words[::2], [*words[1::2], ""], strict=False):
            if name not in self._rows:
                raise _Slip(f"no row is named {name[:40]!r}")
            if name in self._given:
                raise _Slip(f"{name[:40]} is given twice")
            self._given.add(name)
            _require_number(value)
        return words

    def _bound(self, kind: str, words: list[str]) -> None:
        if kind not in _BOUNDS_WITH_A_VALUE | _BOUNDS_WITHOUT:
            raise _Slip(f"a bound of the kind {kind[:40]!r} is not supported")
        if kind in _BOUNDS_WITH_A_VALUE:
            _require_number(words[-1])
            words = words[-2:]
        else:  # some writers add a value that means nothing
            unnamed = len(words) == 1 or (
                words[0] in self._columns and words[1] not in self._columns
            )
            words = [words[0 if unnamed else 1]]
        if words[0] not in self._columns:
            raise _Slip(f"no column is named {words[0][:40]!r}")
        self._add(kind, _free_name(self._columns), *words)


def _free_name(taken: set[str]) -> str:
    """A set's name is optional, so HiGHS must not take it for a row's or a column's."""
    name = "set"
    while name in taken:
        name += "_"
    return name


def _require_number(value: str) -> None:
    if not _NUMBER.fullmatch(value):
        raise _Slip(f"expected a number, not {value[:40]!r}")
