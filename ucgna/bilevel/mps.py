"""A bilevel problem from an MPS file and its AUX file."""

import codecs
import gzip
import os
import tempfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from ucgna.bilevel.aux_file import Aux, Word, parse_aux
from ucgna.bilevel.mps_entries import tidied
from ucgna.bilevel.problem import BilevelProblem, DualRows
from ucgna.bilevel.stated import Problem, checked
from ucgna.errors import Fault, InputError
from ucgna.solvers.program import Cones, Index, Matrix, Program, Rows

MOST_BYTES = 2**29


@dataclass(frozen=True)
class _Mps:
    program: Program  # as a minimisation
    sign: float
    columns: tuple[str, ...]
    rows: tuple[str, ...]
    notes: tuple[str, ...]


def read_mps(mps: str | os.PathLike[str], aux: str | os.PathLike[str]) -> Problem:
    """Either file may be compressed with gzip. A follower's integer variables are relaxed."""
    model, marks = _read_model(Path(mps)), parse_aux(_text(Path(aux)), str(aux))
    if marks.budget is None:
        columns = _positions(marks, marks.columns, model.columns, "column")
        rows = _positions(marks, marks.rows, model.rows, "row")
    else:
        model, columns, rows = _interdiction(model, marks)
    whole, height = model.program, len(model.rows)
    cost = np.zeros(whole.width)
    cost[columns] = marks.sense * np.array(marks.costs)
    matrices = BilevelProblem(
        whole,
        np.isin(np.arange(whole.width), columns),
        np.isin(np.arange(height), rows),
        np.zeros(0, dtype=bool),
        cost,
        DualRows(Matrix((0, whole.width)), Matrix((0, height)), np.zeros(0)),
    )
    stated = Problem(
        matrices, model.columns, model.rows, model.sign, marks.sense, notes=model.notes
    )
    try:
        return checked(stated)
    except InputError as error:
        raise InputError(replace(fault, file=str(mps)) for fault in error.faults) from None


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(Fault(f"cannot be read: {cause}", str(path))) from None
    if len(data) > MOST_BYTES:
        raise InputError(Fault(f"is larger than the limit of {MOST_BYTES >> 20} MiB", str(path)))
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_model(path: Path) -> _Mps:
    text = tidied(_text(path), str(path))
    highs = highspy.Highs()
    said: list[str] = []
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging.subscribe(lambda event: said.append(" ".join(event.message.split())))
    with tempfile.TemporaryDirectory() as folder:  # HiGHS goes by a file's name
        copy = Path(folder, "problem.mps")
        copy.write_text(text, encoding="utf-8")
        status = highs.readModel(str(copy))
    complaints = [line.split(": ", 1)[-1] for line in said if line.startswith(("WARNING", "ERROR"))]
    lp = highs.getLp()
    columns, rows = tuple(lp.col_names_), tuple(lp.row_names_)
    named = (len(set(columns)), len(set(rows))) == (lp.num_col_, lp.num_row_)
    if status == highspy.HighsStatus.kError or not lp.num_col_ or not named:
        cause = "".join(f": {line}" for line in complaints[:1])
        raise InputError(Fault(f"cannot be read as MPS{cause}", str(path)))
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    stored = lp.a_matrix_
    entries = np.array(stored.value_, dtype=float), stored.index_, stored.start_
    matrix = Matrix(sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)))
    sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    program = Program(
        sign * np.array(lp.col_cost_), np.array(lp.col_lower_), np.array(lp.col_upper_), kinds == 1,
        Rows(matrix, np.array(lp.row_lower_, dtype=float), np.array(lp.row_upper_, dtype=float)),
        Cones.none(lp.num_col_), sign * lp.offset_,
    )  # fmt: skip
    return _Mps(program, sign, columns, rows, tuple(f"{path}: {line}" for line in complaints[:5]))


def _positions(aux: Aux, words: list[Word], names: tuple[str, ...], what: str) -> Index:
    """By index if every entry of the file is one; else by name."""
    by_name = aux.in_sections or not all(w.text.isdecimal() for w in aux.columns + aux.rows)
    place = {name if by_name else str(i): i for i, name in enumerate(names)}
    found: dict[int, None] = {}
    for word in words:
        key = word.text if by_name else word.text.lstrip("0") or "0"
        if key not in place:
            hint = "" if by_name else f": it has {len(names)}, counted from 0"
            raise aux.error(f"the MPS file has no {what} {word.text[:40]}{hint}", word)
        if place[key] in found:
            raise aux.error(f"the {what} {word.text[:40]} is listed twice", word)
        found[place[key]] = None
    return np.array(list(found), dtype=np.intp)


def _interdiction(model: _Mps, aux: Aux) -> tuple[_Mps, Index, Index]:
    """Columns: a binary for each of the file's, then those. Rows: the budget, the file's, links."""
    own, count = model.program, model.program.width
    if {len(aux.columns), len(aux.interdiction_costs)} != {count}:
        raise aux.error(f"interdiction needs one LC, LO and IC for each of the {count} columns")
    for column in np.flatnonzero(~np.isfinite(own.upper) | (own.lower != 0)):
        raise aux.error(f"to be interdicted, {model.columns[column]} must lie in [0, a bound]")
    names = (*(f"interdict[{name}]" for name in model.columns), *model.columns)
    columns = _positions(replace(aux, rows=[]), aux.columns, names, "column")
    if columns.max() < count:  # counted within the MPS file
        columns = columns + count
    if columns.min() < count:
        raise aux.error(f"the follower's columns must be {count} to {2 * count - 1}")
    spend = np.append(aux.interdiction_costs, np.zeros(count))
    links = sparse.hstack([sparse.diags_array(own.upper), sparse.eye_array(count)], format="csr")
    shifted = sparse.hstack([Matrix((len(own.rows), count)), own.rows.matrix], format="csr")
    rows = Rows.stack(
        [
            Rows(Matrix(spend[None]), np.array([-np.inf]), np.array([aux.budget], dtype=float)),
            replace(own.rows, matrix=shifted),
            Rows(links, np.full(count, -np.inf), own.upper),
        ]
    )
    cost, ones = np.zeros(2 * count), np.ones(count)
    cost[columns] = -aux.sense * np.array(aux.costs)
    program = Program(
        cost, np.zeros(2 * count), np.append(ones, own.upper), np.append(ones > 0, own.integer),
        rows, Cones.none(2 * count),
    )  # fmt: skip
    row_names = ("budget[]", *model.rows, *(f"link[{name}]" for name in model.columns))
    return _Mps(program, 1.0, names, row_names, model.notes), columns, np.arange(1, len(rows))
