"""Columns of a CSV body. pyarrow reads a tidy one; any other is first tidied line by line."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ColdskyError
from .text import Text, split, trimmed

if TYPE_CHECKING:
    import pyarrow as pa  # imported on use: whole runs go by without it

_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "NAN", "nan", "null", "NULL", "None", "-", "--"]


def read_columns(
    text: Text,
    first_line: int,
    delimiter: str,
    numbers: Mapping[str, int],
    strings: Mapping[str, int] | None = None,
    *,
    widths: tuple[int, int],
    few_strings: bool = True,
) -> tuple[dict[str, np.ndarray], dict[str, "pa.Array"]]:
    """Numeric and text columns, by zero-based position, from `text.head[first_line]` onward.

    A row of fewer or more cells than `widths` allows has had its values shifted, and is left out.
    Text columns with `few_strings`, such as dates, come dictionary-encoded.
    """
    import pyarrow as pa

    string_type = pa.dictionary(pa.int32(), pa.string()) if few_strings else pa.string()
    if first_line >= len(text.head):
        raise ColdskyError("it has a header but no rows of weather. Get a fresh copy of the file.")
    strings = strings or {}
    start = text.head[first_line].start
    sample = [split(line.text, delimiter) for line in text.head[first_line:]]
    figures = "".join(row[i] for row in sample for i in numbers.values() if i < len(row))
    decimal = "," if delimiter != "," and figures.count(",") > figures.count(".") else "."
    types = {i: pa.float64() for i in numbers.values()} | dict.fromkeys(
        strings.values(), string_type
    )
    first = sample[0]
    table = None
    if len(first) >= widths[0] and len(trimmed(first)) <= widths[1] and max(types) < len(first):
        quoted = text.data.find(b'"', start) >= 0
        table = _parse(pa.py_buffer(text.data)[start:], delimiter, decimal, quoted, types)
    if table is None or any(table[f"f{i}"].null_count for i in strings.values()):
        tidy = _tidy(text, start, delimiter, decimal, numbers, list(types), widths)
        table = _parse(pa.py_buffer(tidy), "\t", ".", False, dict(enumerate(types.values())))
        assert table is not None
        table = table.rename_columns([f"f{i}" for i in types])
    return (
        {name: _floats(table[f"f{i}"]) for name, i in numbers.items()},
        {name: _whole(table[f"f{i}"]) for name, i in strings.items()},
    )


def _parse(
    body: "pa.Buffer",
    delimiter: str,
    decimal: str,
    quoted: bool,
    types: Mapping[int, "pa.DataType"],
) -> "pa.Table | None":
    import pyarrow as pa
    from pyarrow import csv

    named = {f"f{i}": kind for i, kind in types.items()}
    try:
        return csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(autogenerate_column_names=True, use_threads=False, block_size=1 << 22),
            csv.ParseOptions(delimiter=delimiter, quote_char='"' if quoted else False),
            csv.ConvertOptions(
                column_types=named,
                include_columns=list(named),
                null_values=_MISSING,
                strings_can_be_null=True,
                decimal_point=decimal,
            ),
        )
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None


def _whole(column: "pa.ChunkedArray") -> "pa.Array":
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def as_numpy(array: "pa.Array", dtype: type) -> np.ndarray:
    """A view of an array's values. pyarrow's own `to_numpy` imports pandas, which is slow."""
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def _floats(column: "pa.ChunkedArray") -> np.ndarray:
    array = _whole(column)
    values = as_numpy(array, np.float64).copy()
    if array.null_count:
        bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
        values[bits[array.offset :][: len(array)] == 0] = np.nan
    return values


def _rows(text: Text, start: int, delimiter: str) -> Iterator[tuple[int, list[str], int]]:
    """The number and cells of each line that holds anything, and how many cells are in use."""
    for number, line in enumerate(text.lines(start), text.line_number(start)):
        cells = split(line, delimiter)
        used = len(cells)
        while used and not cells[used - 1].strip():
            used -= 1
        if used:
            yield number, cells, used


def _tidy(
    text: Text,
    start: int,
    delimiter: str,
    decimal: str,
    numbers: Mapping[str, int],
    columns: list[int],
    widths: tuple[int, int],
) -> bytes:
    """Just `columns` of the sound rows, tab-separated, with every number in its plain spelling."""
    names = {i: name for name, i in numbers.items()}
    opening = zip(range(1000), _rows(text, start, delimiter), strict=False)
    usual = Counter(len(cells) for _, (_, cells, _) in opening).most_common(1)[0][0]
    fewest, most = widths
    if fewest <= usual <= most:
        fewest = most = usual
    out, total = io.BytesIO(), 0
    faults: Counter[str] = Counter()
    first_fault: dict[str, str] = {}

    def fault(kind: str, problem: str) -> None:
        faults[kind] += 1
        first_fault.setdefault(kind, problem)

    for number, cells, used in _rows(text, start, delimiter):
        total += 1
        if len(cells) < fewest or used > most:
            expected = f"{fewest}" if fewest == most else f"{fewest} to {most}"
            fault("", f"line {number} is cut off or damaged: it has {used} cells, not {expected}")
            continue
        row = []
        for i in columns:
            cell = cells[i].strip() if i < len(cells) else ""
            if i not in names:
                row.append("?" if cell in _MISSING else cell.replace("\t", " "))
            elif (plain := _plain_number(cell, decimal)) is not None:
                row.append(plain)
            else:
                fault(
                    names[i], f"line {number} has '{cell[:30]}' for {names[i]}, not a plain number"
                )
                row.append("")
        out.write("\t".join(row).encode() + b"\n")
    for kind, count in faults.items():
        what = "unreadable_values" if kind else "unreadable_rows"
        text.damaged(what, count, total, first_fault[kind])
    return out.getvalue()


_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"-?\d{1,3}([.,\s])\d{3}(?!\1)([.,])\d+")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _plain_number(cell: str, decimal: str) -> str | None:
    if cell in _MISSING:
        return ""
    cell = cell.replace("−", "-")
    if grouped := _GROUPED.fullmatch(cell):
        cell, decimal = cell.replace(grouped[1], ""), grouped[2]
    if not _NUMBER.fullmatch(cell) or (decimal not in cell and _MAYBE_THOUSANDS.fullmatch(cell)):
        return None
    return cell.replace(",", ".").lstrip("+")
