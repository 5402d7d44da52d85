"""Read the assignments of a MATLAB data file. Any other statement is refused, never run."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ucgna.case.findings import quoted
from ucgna.case.limits import MAX_COLUMNS, MAX_ELEMENTS, MAX_ROWS
from ucgna.errors import Fault, InputError
from ucgna.formats.entries import Entry, check_count

_TOKEN = re.compile(
    r"""'(?:[^']|'')*+'|"[^"]*+"|[%#].*|\.\.\..*|[][{};='"]|(?:[^][{};=\s,'"%#.]|\.(?!\.\.))++"""
)
_PLAIN_ROW = re.compile(r"[-+.\deE \t]*+;?\s*+")
_NUMBER = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|inf|nan)|true|false", re.I)
_ROW_START = re.compile(r"\n[ \t]*+(?=[-\d])")
_TARGET = re.compile(r"[A-Za-z]\w*+(?:\.\w++)*+")
_COLUMN_NAMES = "%column_names%"
_LONGEST_LINE = 1_000_000
_Tokens = Iterator[tuple[int, list[str]]]


@dataclass
class Matrix:
    names: list[str] | None  # from a %column_names% line
    rows: list[tuple[int, list[str]]] = field(default_factory=list)  # with each one's line


@dataclass
class Script:
    file: str
    scalars: dict[str, str] = field(default_factory=dict)
    matrices: dict[str, Matrix] = field(default_factory=dict)
    foreign: list[str] = field(default_factory=list)  # assigned to some other variable

    def rows(self, table: str) -> list[tuple[int, list[str]]]:
        return self.matrices[table].rows if table in self.matrices else []

    def entries(self, table: str, columns: Sequence[str] = ()) -> list[Entry]:
        """A table's rows by column name, with the columns that `<table>_data` adds."""
        if table not in self.matrices:
            return []
        names, rows = self.matrices[table].names or columns, self.rows(table)
        values = [dict(zip(names, cells, strict=False)) for _, cells in rows]
        if (more := self.matrices.get(f"{table}_data")) and more.rows:
            if len(more.rows) != len(rows) or not more.names:
                message = f"{table}_data needs a {_COLUMN_NAMES} line and a row for each of {table}"
                raise InputError(Fault(message, self.file, more.rows[0][0]))
            for row, (_, cells) in zip(values, more.rows, strict=True):
                row.update(zip(more.names, cells, strict=False))
        return [Entry(v, self.file, table, line) for v, (line, _) in zip(values, rows, strict=True)]


def parse_matlab(text: str, file: str, main_table: str) -> Script:
    """The fields of the variable that holds `main_table`."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(Fault(f"has more than the limit of {MAX_ROWS:,} lines", file))
    for stretch in re.split(r"[]}]", text, maxsplit=1000):  # refuse before the slow part
        if stretch.count("\n") > MAX_ELEMENTS:
            check_count(len(_ROW_START.findall(stretch)), "a table", file)
    found: dict[str, str | Matrix] = {}
    names = None
    lines = _lines(text, file)
    for line, tokens in lines:
        if tokens[0] == _COLUMN_NAMES:
            names = tokens[1:]
            continue
        while tokens and tokens[0] != "function":
            if tokens[0] in (";", "end", "return", "endfunction"):
                del tokens[0]
                continue
            if len(tokens) < 3 or tokens[1] != "=" or not _TARGET.fullmatch(tokens[0]):
                raise _statement(tokens, file, line)
            target = tokens[0]
            if tokens[2] in ("[", "{"):
                found[target] = matrix = Matrix(names)
                line, rest = _fill(matrix, target, line, tokens[3:], lines, file)
            elif tokens[2][0] in "'\"" or _NUMBER.fullmatch(tokens[2]):
                found[target], rest = _value(tokens[2]), tokens[3:]
            else:
                raise _statement(tokens, file, line)
            if rest and rest[0] != ";":
                raise _statement([target, "=", "...", *rest], file, line)
            tokens, names = rest, None

    owners = [name for name in found if name.split(".", 1)[-1] == main_table]
    prefix = owners[-1].removesuffix(main_table) if owners else ""
    script = Script(file)
    for name, value in found.items():
        if not name.startswith(prefix):
            script.foreign.append(name)
        elif isinstance(value, Matrix):
            script.matrices[name.removeprefix(prefix)] = value
        else:
            script.scalars[name.removeprefix(prefix)] = value
    return script


def _statement(tokens: list[str], file: str, line: int) -> InputError:
    message = (
        f"{quoted(' '.join(tokens))} is a MATLAB statement, which could change the tables and is "
        "not run; write the final numbers instead (savecase does)"
    )
    return InputError(Fault(message, file, line))


def _value(token: str) -> str:
    if token[0] in "'\"":
        return token[1:-1].replace("''", "'")
    return {"true": "1", "false": "0"}.get(token, token)


def _lines(text: str, file: str) -> _Tokens:
    """Each line's tokens, without comments, and joined where a line ends in three dots."""
    carried: list[str] = []
    in_comment = first = 0
    for number, line in enumerate(io.StringIO(text), start=1):
        bare = line.strip()
        if len(bare) > _LONGEST_LINE:
            message = f"has a line longer than the limit of {_LONGEST_LINE:,} characters"
            raise InputError(Fault(message, file, number))
        if bare == "%{" or in_comment:
            in_comment += (bare == "%{") - (bare == "%}")
            continue
        if bare.startswith(_COLUMN_NAMES):
            yield number, [_COLUMN_NAMES, *re.findall(r"[^\s,]+", bare[len(_COLUMN_NAMES) :])]
            continue
        plain = "..." not in bare and _PLAIN_ROW.fullmatch(bare)
        tokens = bare.replace(";", " ;").split() if plain else _TOKEN.findall(bare)
        remark = tokens.pop() if tokens and tokens[-1].startswith(("%", "#", "...")) else ""
        first = first if carried else number
        carried += tokens
        if len(carried) > _LONGEST_LINE:
            raise InputError(Fault("goes on over too many lines that end in ...", file, first))
        if carried and not remark.startswith("..."):
            yield first, carried
            carried = []


def _fill(
    matrix: Matrix, name: str, line: int, tokens: list[str], lines: _Tokens, file: str
) -> tuple[int, list[str]]:
    """Read rows up to the closing bracket, and give back what follows it on its line."""
    opened = line
    while True:
        cells: list[str] = []
        for i, token in enumerate([*tokens, ";"]):
            if token in (";", "]", "}"):
                if len(cells) > MAX_COLUMNS:
                    message = f"{name} has more than the limit of {MAX_COLUMNS:,} columns"
                    raise InputError(Fault(message, file, line))
                if cells:
                    matrix.rows.append((line, cells))
                    check_count(len(matrix.rows), name, file)
                if token != ";":
                    return line, tokens[i + 1 :]
                cells = []
            elif token in ("[", "{", "=", "'", '"', "+", "-", "*", "/", "^"):
                message = f"{name} holds {quoted(token)}; is a bracket or a quote left open?"
                raise InputError(Fault(f"{message} Formulas are not worked out", file, line))
            else:
                cells.append(token if token[0] in "0123456789-" else _value(token))
        line, tokens = next(lines, (0, []))
        if not line:
            raise InputError(Fault(f"the bracket of {name} is never closed", file, opened))
