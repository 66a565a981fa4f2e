"""Finds the separator, the header and the first row of data in the opening lines of a table."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from engine.files.table.cells import cell_kind
from engine.files.table.columns import is_unit

SPACES = " "
ONE_COLUMN = "\x1f"
# Rows of data in a row that no preamble is likely to imitate.
_CONVINCING_RUN = 5
_ROWS_SAMPLED = 40


@dataclass(frozen=True)
class Shape:
    """Line numbers count from 0. Without a header, `names` is empty and `header_line` is `data_line`."""

    separator: str
    width: int
    header_line: int
    data_line: int
    numeric: frozenset[int]
    value_share: float
    names: tuple[str, ...] = ()
    below: tuple[tuple[str, ...], ...] = ()


def split_line(line: str, separator: str) -> list[str]:
    if is_blank(line):
        return []
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def is_blank(line: str) -> bool:
    """Empty, bare separators or a ruled line."""
    return not line.strip(' \t,;|"') or ("---" in line and not line.strip(" \t-=+|:#"))


def find_shape(lines: Sequence[str], separator: str | None = None) -> Shape | None:
    """None where the lines hold no rows of numbers."""
    if separator:
        return _shape(lines, separator)
    closing = [line for line in lines if re.search(r"\d", line)][-_ROWS_SAMPLED:]
    marks = [mark for mark in "\t;|," if any(mark in line for line in closing)]
    shapes = [shape for mark in marks if (shape := _shape(lines, mark)) and shape.width > 1]

    def is_even(shape: Shape) -> bool:
        """A mark that only stands inside some cells gives rows of many widths."""
        return (
            sum(len(split_line(line, shape.separator)) == shape.width for line in closing) > len(closing) / 2
        )

    best = max(shapes, key=lambda shape: (len(shape.names) > 1, is_even(shape)), default=None)
    if best and len(best.names) > 1 and best.value_share > 0.7:
        return best
    for mark in (SPACES, ONE_COLUMN):
        other = _shape(lines, mark)
        if other is None or (mark == SPACES and other.width == 1):
            continue
        # One named column of decimal commas is not two columns without names.
        gains_names = (
            best
            and best.separator == ","
            and not best.names
            and other.names
            and best.width <= 2 * other.width + 1
            and other.value_share >= best.value_share
        )
        if best is None or gains_names or other.value_share > best.value_share + 0.25:
            best = other
    return best


def _is_value(cell: str) -> bool:
    return cell_kind(cell) in ("number", "date")


def _shape(lines: Sequence[str], separator: str) -> Shape | None:
    closing = [
        split_line(line, separator) for line in lines[-10 * _ROWS_SAMPLED :] if not line.startswith("#")
    ]
    closing = [row for row in closing if any(map(_is_value, row))][-_ROWS_SAMPLED:]
    if not closing:
        return None
    weights: Counter[int] = Counter()
    for row in closing:
        weights[len(row)] += sum(map(_is_value, row))
    width = weights.most_common(1)[0][0]
    sample = [row for row in closing if len(row) == width]
    tallies = [Counter(map(cell_kind, cells)) for cells in zip(*sample[len(sample) // 3 :], strict=True)]
    numeric = frozenset(
        i for i, seen in enumerate(tallies) if seen["number"] + seen["date"] >= max(seen["text"], 1)
    )
    if not numeric:
        return None
    filled = sum(1 for seen in tallies if seen["text"] + seen["number"] + seen["date"])
    share = len(numeric) / filled * min(1.0, 2 * len(sample) / len(closing))
    shape = Shape(separator, width, 0, 0, numeric, share)
    return _with_header(shape, lines)


def _role(row: Sequence[str], shape: Shape) -> str:
    """data, names (mostly words where numbers belong), mixed (a few such words) or other."""
    kinds = Counter(cell_kind(row[i]) for i in shape.numeric if i < len(row))
    values, words = kinds["number"] + kinds["date"], kinds["text"]
    filled = sum(map(bool, row))
    if words > values and filled >= min(2, shape.width) and 2 * filled >= len(shape.numeric):
        return "names"
    if 2 * (values + words + kinds["missing"]) < len(shape.numeric) and len(row) != shape.width:
        return "other"
    if kinds["missing"] and not (values or words) and set(row) - {"-", ""} and len(row) == shape.width:
        return "mixed"
    if not values or (shape.separator == SPACES and len(row) < shape.width):
        return "other"
    return "mixed" if words else "data"


def _opening_rows(shape: Shape, lines: Sequence[str]) -> tuple[list[tuple[int, list[str]]], list[str]]:
    """Line number and cells, and the role, of each row until the data have surely begun."""
    rows: list[tuple[int, list[str]]] = []
    roles: list[str] = []
    names_width = 0
    for number, line in enumerate(lines):
        if not (row := split_line(line.lstrip("#"), shape.separator)):
            continue
        role = _role(row, shape)
        if role == "names" and not any(map(_is_value, row)):
            names_width = len(row) if sum(map(bool, row)) >= len(shape.numeric) else 0
        elif role == "names" and len(row) == names_width:
            # Below a row of nothing but names, a row with a number in it is data with words for values.
            role = "mixed"
        rows.append((number, row))
        roles.append("other" if line.startswith("#") and role == "data" else role)
        if roles[-_CONVINCING_RUN:] == ["data"] * _CONVINCING_RUN:
            break
    return rows, roles


def _with_header(shape: Shape, lines: Sequence[str]) -> Shape | None:
    rows, roles = _opening_rows(shape, lines)
    runs = [list(run) for role, run in groupby(range(len(roles)), roles.__getitem__) if role == "data"]
    if not runs and "mixed" not in roles:
        return None
    first = max(reversed(runs), key=len)[0] if runs else len(roles) - 1 - roles[::-1].index("mixed")

    named = [i for i in range(first) if roles[i] == "names"]
    # A stray row of words among the data is no header: it has data of the same width above it.
    while len(named) > 1 and _follows_data(named[-1], named[-2], rows, roles, shape):
        named.pop()
    # A header can hold numbers, as in "time,1,2,3"; a narrower row of words above it is then a title.
    above = set(map(cell_kind, rows[first - 1][1])) if first and roles[first - 1] == "mixed" else set()
    if named and not ("text" in above and "date" not in above and len(rows[named[-1]][1]) < shape.width):
        header = named[-1]
        first = next(i for i in range(header + 1, first + 1) if roles[i] in ("data", "mixed"))
    else:
        first = runs[0][0] if runs and len(rows[runs[0][0]][1]) == shape.width else first
        has_words = first and roles[first - 1] == "mixed" and "text" in map(cell_kind, rows[first - 1][1])
        header = first - 1 if has_words else first
    data_line = rows[first][0]
    if header == first:
        return replace(shape, header_line=data_line, data_line=data_line)
    while header and first - header < 4 and _describes(rows[header][1], rows[header - 1][1], shape):
        header -= 1
    names = rows[header][1]
    if len(names) != shape.width and re.match(r"[^=:(\[;\t]+(=|: ) ?\S", lines[rows[header][0]]):
        # It does not fit the rows, and is of the form "name: value": the last line of a preamble.
        return replace(shape, header_line=data_line, data_line=data_line)
    if shape.separator == SPACES:
        names = _spaced_names(lines[rows[header][0]].lstrip("#"), rows[first][1])
        if not names:
            return replace(shape, header_line=data_line, data_line=data_line)
    elif header and len(set(names) - {""}) < sum(map(bool, names)) and header == first - 1:
        names = _with_groups(names, rows[header - 1][1])
    below = tuple(
        tuple(row)
        for _, row in rows[header + 1 : first]
        if shape.separator != SPACES or len(row) == len(names)
    )
    return replace(shape, header_line=rows[header][0], data_line=data_line, names=tuple(names), below=below)


def _follows_data(
    stray: int, header: int, rows: list[tuple[int, list[str]]], roles: list[str], shape: Shape
) -> bool:
    between = range(header + 1, stray)
    repeats = rows[stray][1] == rows[header][1] or len(set(rows[stray][1]) - {""}) <= 1
    holds_values = any(cell_kind(cell) == "date" for cell in rows[stray][1])
    is_comment = len(rows[stray][1]) < shape.width == len(rows[header][1])
    return (
        (repeats or holds_values or is_comment)
        and all(roles[i] == "data" for i in between)
        and (bool(between) or holds_values)
    )


def _describes(row: Sequence[str], above: Sequence[str], shape: Shape) -> bool:
    """Whether a row holds units or statistics for the names above it."""
    cells = [cell for cell in row if cell]
    if sum(map(bool, above)) < len(cells) or (shape.separator != SPACES and _role(above, shape) != "names"):
        return False
    if {"a", "k"} <= set(map(str.lower, cells)):
        # Weibull's A and k, not ampere and kelvin.
        return False
    units = [cell for cell in cells if is_unit(cell)]
    # Names do not repeat; units do.
    return 2 * len(units) >= len(cells) or (len(set(units)) < len(units) and len(above) == len(row))


def _spaced_names(line: str, first_row: Sequence[str]) -> list[str]:
    """Names may hold spaces themselves; take the first way of splitting that fits the data."""
    attached = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^()\[\]]*[)\]])*', line)
    for names in (
        line.split(),
        attached,
        re.split(r"\s{2,}|\t", line.strip()),
        re.split(r"(?<=[)\]])\s+", line.strip()),
    ):
        names = [name.strip('"') for name in names]
        clocks = [i for i, cell in enumerate(first_row) if i and re.match(r"\d\d?:\d\d", cell)]
        if clocks and len(names) == len(first_row) - 1:
            names.insert(clocks[0], "Time of day")
        if len(names) == len(first_row):
            return names
    return []


def _with_groups(names: Sequence[str], above: Sequence[str]) -> list[str]:
    """Tells repeated names apart by the merged cells above them."""
    if sum(map(bool, above)) < 2:
        return list(names)
    group, joined = "", []
    for position, name in enumerate(names):
        group = above[position] if position < len(above) and above[position] else group
        joined.append(f"{name} {group}".strip() if name and names.count(name) > 1 else name)
    return joined
