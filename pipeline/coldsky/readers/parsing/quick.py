"""The quick way through a tidy CSV body, for every delimited format.

pyarrow copies every cell of a row to use a few, which would be over half the time of a run. This
works on all rows at once: it steps from delimiter to delimiter, and converts only the wanted
cells. It declines whatever is unusual, and the tests hold it to pyarrow's result, bit for bit.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .text import Labels

_LINE_FEED, _RETURN, _BLANK, _ZERO, _POINT, _MINUS = b"\n\r 0.-"
_LONGEST_NUMBER = 9  # so that its digits fit in 32 bits
LONGEST_LABEL = 32
_LONGEST_LINE = 30_000  # so that a place in it fits in 16 bits
_MOST_ODD_LINES = 100
_CACHED_BYTES = 2**18
_ONE = np.uint64(1)
_DIVISORS = np.outer([1.0, -1.0], 10 ** np.arange(_LONGEST_NUMBER)).ravel()


class Cells(NamedTuple):
    """Where one column's cells lie in the data. Small integers are several times as fast."""

    line_starts: np.ndarray
    ends: np.ndarray
    """Counted from the start of each line."""
    lengths: np.ndarray


def locate(
    data: bytes, start: int, delimiter: str, width: int, columns: Collection[int]
) -> dict[int, Cells] | None:
    """The cells of `columns`, if each line from `start` onward has `width` cells and no quotes."""
    if data.find(b'"', start) >= 0:
        return None
    characters = np.frombuffer(data, np.uint8)
    line_feeds, marks = _marks(characters, (_LINE_FEED, ord(delimiter)))
    line_ends = _marked(line_feeds)
    line_ends = line_ends[line_ends.searchsorted(start) :]
    if not data.endswith(b"\n"):
        line_ends = np.append(line_ends, len(data))
    line_starts = np.append(start, line_ends[:-1] + 1)
    delimiters = np.diff(_marks_before(marks, np.append(line_starts, len(data))))
    lengths = line_ends - line_starts
    if width - 1 in columns:
        lengths[characters.take(line_ends - 1) == _RETURN] -= 1
    if len(odd := np.flatnonzero(delimiters != width - 1)):
        if len(odd) > _MOST_ODD_LINES:
            return None
        kept = np.ones(len(lengths), bool)
        for row in odd:  # a blank line, or one with delimiters to spare at its end, is no harm
            cells = data[line_starts[row] : line_ends[row]].rstrip(b"\r").split(delimiter.encode())
            kept[row] = any(cells)
            if kept[row] and (len(cells) < width or any(cells[width:])):
                return None
            lengths[row] = len(b",".join(cells[:width]))
        line_starts, lengths = line_starts[kept], lengths[kept]
    if lengths.max() > _LONGEST_LINE:
        return None
    wanted = {i for column in columns for i in (column - 1, column) if 0 <= i < width - 1}
    if (after := _after_delimiters(marks, line_starts, wanted)) is None:
        return None
    after[-1] = np.zeros(len(line_starts), np.uint16)
    after[width - 1] = lengths.astype(np.uint16) + 1
    return {i: Cells(line_starts, after[i] - 1, after[i] - after[i - 1] - 1) for i in columns}


def _marks(characters: np.ndarray, sought: tuple[int, ...]) -> np.ndarray:
    """For each sought character a bit for every byte, set where it stands. Zeros follow."""
    marks = np.zeros((len(sought), len(characters) // 64 * 8 + 24), np.uint8)
    for start in range(0, len(characters), _CACHED_BYTES):
        block = characters[start : start + _CACHED_BYTES]
        for row, character in zip(marks, sought, strict=True):
            bits = np.packbits(block == character, bitorder="little")
            row[start // 8 :][: len(bits)] = bits
    return marks


def _marked(marks: np.ndarray) -> np.ndarray:
    """The offsets of marks that are few."""
    filled = np.flatnonzero(marks != 0)
    eights = marks.take(filled)
    if np.bitwise_count(eights).max(initial=0) > 1:
        return np.flatnonzero(np.unpackbits(marks, bitorder="little"))
    return 8 * filled + np.bitwise_count(eights - 1)


def _marks_before(marks: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    words, word, bit = marks.view("<u8"), offsets >> 6, (offsets & 63).astype(np.uint64)
    through_word = np.bitwise_count(words).astype(np.int32).cumsum(dtype=np.int32)
    return through_word.take(word) - np.bitwise_count(words.take(word) >> bit)


def _after_delimiters(
    marks: np.ndarray, line_starts: np.ndarray, wanted: set[int]
) -> dict[int, np.ndarray] | None:
    """How far into each line the delimiters with the `wanted` numbers end, the first being 0."""
    words = np.ndarray(len(marks) - 7, "<u8", marks, 0, (1,))  # the 64 marks from each eighth
    found, number, last = {}, 0, max(wanted, default=-1)
    passed, scratch = np.zeros(len(line_starts), np.uint16), np.empty(len(line_starts), np.uint64)
    while number <= last:
        offsets = line_starts + passed  # each row's window has the marks of its next 57-64 bytes
        window = words[offsets >> 3]
        window >>= (offsets & 7).view(np.uint64)
        steps = min(int(np.bitwise_count(window).min()), last + 1 - number)
        if not steps:
            return None  # a cell is longer than the window
        for steps_left in range(steps - 1, -1, -1):  # each step clears the lowest mark
            np.subtract(window, _ONE, out=scratch)
            window &= scratch
            if number in wanted or not steps_left:
                scratch ^= window  # which leaves the bits below that mark
                found[number] = passed + (np.bitwise_count(scratch) + 1)
            number += 1
        passed = found[number - 1]
    return found


def characters_of(data: bytes, cells: Cells, longest: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The cells' characters, aligned on the right, by place and row; and which places they fill."""
    places = max(int(cells.lengths.max()), 1)
    if places > longest or cells.line_starts[0] + cells.ends[0] < places:
        return None
    everything = np.frombuffer(data, np.uint8)
    firsts = cells.line_starts + (cells.ends.view(np.int16) - np.int16(places))
    characters = np.empty((places, len(firsts)), np.uint8)
    for place in range(places):
        everything[place:].take(firsts, out=characters[place], mode="clip")
    from_right = np.arange(places, 0, -1, dtype=np.uint8)[:, None]
    return characters, from_right <= cells.lengths.astype(np.uint8)


def numbers(data: bytes, cells: Cells) -> np.ndarray | None:
    """A column of plain decimals such as -12.5, with NaN for an empty cell."""
    if (found := characters_of(data, cells, _LONGEST_NUMBER)) is None:
        return None
    characters, filled = found
    digits = characters - _ZERO
    is_digit = (digits < 10) & filled
    digits *= is_digit.view(np.uint8)
    if (is_digit == filled).all():
        values = _joined(digits).astype(float)
    else:
        is_point, is_minus = (characters == _POINT) & filled, (characters == _MINUS) & filled
        points = is_point.view(np.uint8)
        if (
            ((is_digit | is_point | is_minus) != filled).any()
            or (is_digit[-1] != filled[-1]).any()
            or (is_minus[1:] & filled[:-1]).any()
            or points.sum(axis=0, dtype=np.uint8).max() > 1
        ):
            return None
        to_the_right = np.arange(len(digits) - 1, -1, -1, dtype=np.uint8)[:, None]
        decimals = (points * to_the_right).max(axis=0)
        sign = is_minus.view(np.uint8).max(axis=0)
        values = _joined(digits, 10 - 9 * points) / _DIVISORS.take(
            (sign * _LONGEST_NUMBER + decimals).astype(np.intp)
        )
    if not filled[-1].all():
        values[~filled[-1]] = np.nan
    return values


def _joined(digits: np.ndarray, bases: np.ndarray | None = None) -> np.ndarray:
    """Digits by place as whole numbers. A base of 1 passes over a decimal point."""
    number = digits[0].astype(np.uint16 if len(digits) <= 4 else np.int32)
    for place in range(1, len(digits)):
        number *= 10 if bases is None else bases[place]
        number += digits[place]
    return number


def labels(data: bytes, cells: Cells) -> Labels | None:
    """A column of text. Dates come in runs and times repeat each day, so few need be decoded."""
    places, count = int(cells.lengths.max()), len(cells.ends)
    words = -(-max(places, 1) // 8)
    if places > LONGEST_LABEL or cells.line_starts[0] + cells.ends[0] < 8 * words:
        return None
    firsts = cells.line_starts + (cells.ends.view(np.int16) - np.int16(8 * words))
    from_each_byte = np.ndarray(len(data) - 7, "<u8", data, 0, (1,))
    keys = np.array([from_each_byte[firsts + 8 * word] for word in range(words)])
    # What stands before the cell becomes zeros.
    unfilled = (8 * words - cells.lengths).astype(np.int16)
    for word, key in enumerate(keys):
        if unfilled.max() > 8 * word:
            bits = (8 * np.clip(unfilled - 8 * word, 0, 8)).astype(np.uint64)
            key >>= bits
            key <<= bits
    if words > 1:
        starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        distinct = keys[:, starts].T
        rows = np.arange(len(starts)).repeat(np.diff(starts, append=count))
    else:
        day = 24 if (keys[0, 24:] == keys[0, :-24]).all() else count
        distinct, rows = np.unique(keys[0, :day], return_inverse=True)
        rows = np.tile(rows, -(-count // day))[:count]
    characters = np.ascontiguousarray(distinct).view(np.uint8)
    texts = np.where(characters == 0, np.uint8(_BLANK), characters).view(f"S{8 * words}").ravel()
    return Labels(
        b"\n".join(np.strings.strip(texts).tolist()).decode(errors="replace").split("\n"), rows
    )
