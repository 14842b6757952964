"""A shortcut for TMY3 bodies exactly as NREL issued them. Anything else is left to pyarrow.

pyarrow copies all 71 cells of a row to use a few, which would be over half the time of a run.
This finds the commas and converts only the wanted cells, each as one 64-bit word. The tests hold
it to pyarrow's result, bit for bit.
"""

import numpy as np

from ..record import HOUR
from .clock import midnights

_DATE = np.frombuffer(b"00/00/0000", np.uint8)
_DATE_LIMITS = np.where(ord("0") == _DATE, 9, 0)
_TIMES = np.frombuffer(b"".join(b",%02d:00,\0" % hour for hour in range(1, 25)), "<u8")
_ALL_BITS = np.uint64(2**64 - 1)
_DIVISORS = np.outer([1.0, -1.0], 10 ** np.arange(8)).ravel()
_COMMA, _LINE_FEED, _RETURN = b",\n\r"
_BLOCK_BYTES = 400_000  # what stays in a processor's cache


def read_body(
    data: bytes, start: int, width: int, columns: list[int]
) -> tuple[np.ndarray, np.ndarray] | None:
    """The time stamps, and a row of numbers for each of `columns`. None if anything is unusual."""
    if not 2 <= min(columns) <= max(columns) < width - 1 or len(data) - start < 24 * width:
        return None
    words = np.ndarray(len(data) - 7, "<u8", data, 0, (1,))  # the eight bytes from each offset
    blocks, row_starts = [], []
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        if (ends := _cell_ends(np.frombuffer(data, np.uint8, end - start, start), width)) is None:
            return None
        after, before = ends.take(columns, axis=1), ends.take(np.subtract(columns, 1), axis=1)
        if (values := numbers(words[after + (start - 8)], after - before - 1)) is None:
            return None
        blocks.append(values)
        row_starts.append(np.append(start, ends[:-1, -1] + (start + 1)))
        start = end
    time = _stamps(data, words, np.concatenate(row_starts))
    return None if time is None else (time, np.concatenate(blocks).T.copy())


def _cell_ends(body: np.ndarray, width: int) -> np.ndarray | None:
    """By row, where the commas and the line's ending are, if every row has `width` cells."""
    if len(body) < 2 or body[-1] != _LINE_FEED:
        return None
    ending = [_RETURN, _LINE_FEED] if body[-2] == _RETURN else [_LINE_FEED]
    marks = np.flatnonzero(body <= _COMMA)  # blanks and quotes are below the comma too
    rows, spare = divmod(len(marks), width - 1 + len(ending))
    if spare or np.count_nonzero(body == _COMMA) != rows * (width - 1):
        return None
    ends = marks.reshape(rows, -1)
    return ends if (body[ends[:, width - 1 :]] == ending).all() else None


def _stamps(data: bytes, words: np.ndarray, row_starts: np.ndarray) -> np.ndarray | None:
    """For whole days of rows that begin `MM/DD/YYYY,01:00,` to `MM/DD/YYYY,24:00,`."""
    if len(row_starts) % 24 or row_starts[-1] + 10 >= len(words):
        return None
    days = row_starts.reshape(-1, 24)
    month_and_day, year = words[days], words[days + 2]
    if (month_and_day != month_and_day[:, :1]).any() or (year != year[:, :1]).any():
        return None
    digits = np.frombuffer(data, np.uint8)[days[:, :1] + np.arange(10)] - _DATE
    if (digits > _DATE_LIMITS).any() or (words[days + 10] << 8 != _TIMES << 8).any():
        return None
    day = digits[:, 3:5] @ [10, 1]
    starts = midnights(digits[:, 6:] @ [1000, 100, 10, 1], digits[:, :2] @ [10, 1], day)
    # Some day must be past the 12th, or the day and month could be the other way round.
    if day.max() <= 12 or np.isnan(starts).any():
        return None
    return (starts[:, None] + HOUR * np.arange(1, 25)).ravel()


def numbers(words: np.ndarray, lengths: np.ndarray) -> np.ndarray | None:
    """The decimals, such as -12.5, in the last `lengths` bytes of little-endian words."""
    if lengths.min() < 1 or lengths.max() > 8:
        return None
    cell = _ALL_BITS << (64 - 8 * lengths).astype(np.uint64)
    words = np.ascontiguousarray((words ^ np.uint64(0x3030303030303030)) & cell)  # "0" becomes 0
    characters = words.view(np.uint8)
    is_digit, is_point, is_minus = characters < 10, characters == 0x1E, characters == 0x1D
    point, minus = is_point.view(np.uint64), is_minus.view(np.uint64)
    before_point = point - (point > 0)
    misplaced = (point & before_point) | (minus & (cell << np.uint64(8)))
    if (
        misplaced.any()
        or not (is_digit | is_point | is_minus).all()
        or not is_digit[..., 7::8].all()
    ):
        return None

    digits = (characters * is_digit).view(np.uint64)
    digits += (digits & before_point) * np.uint64(255)  # moves them up a byte, over the point
    for bits, keep in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
        digits *= np.uint64((10 ** (bits // 8) << bits) + 1)  # joins neighbours: 8 to 4, to 2, to 1
        digits >>= np.uint64(bits)
        digits &= np.uint64(keep)
    places = (7 - (np.bitwise_count(before_point) >> 3)) * (point > 0)
    return digits.view(np.int64) / _DIVISORS.take(places + np.uint8(8) * (minus > 0))
