"""A shortcut for TMY3 bodies exactly as NREL issued them. Anything else is left to pyarrow.

pyarrow copies all 71 cells of a row to use a few, which would be over half the time of a run.
This finds the commas and converts only the wanted cells, each as one 64-bit word. The tests hold
it to pyarrow's result, bit for bit.
"""

import numpy as np

from ...record import HOUR
from .clock import midnights

_DATE = np.frombuffer(b"00/00/0000", np.uint8)
_DATE_LIMITS = np.where(ord("0") == _DATE, 9, 0)
_TIMES = np.frombuffer(b"".join(b",%02d:00,\0" % hour for hour in range(1, 25)), "<u8")
_ALL_BITS = np.uint64(2**64 - 1)
_JOINS = ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF))
_DIVISORS = np.outer([1.0, -1.0], 10 ** np.arange(8)).ravel()
_COMMA, _LINE_FEED, _RETURN = b",\n\r"
_BLOCK_BYTES = 900_000  # what stays in a processor's cache


def read_body(
    data: bytes, start: int, width: int, columns: list[int]
) -> tuple[np.ndarray, np.ndarray] | None:
    """The time stamps, and a row of numbers for each of `columns`. None if anything is unusual."""
    if not 2 <= min(columns) <= max(columns) < width - 1 or len(data) - start < 24 * width:
        return None
    words = np.ndarray(len(data) - 7, "<u8", data, 0, (1,))  # the eight bytes from each offset
    short_words = np.ndarray(len(data) - 3, "<u4", data, 0, (1,))
    blocks, row_starts = [], []
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        if (ends := _cell_ends(np.frombuffer(data, np.uint8, end - start, start), width)) is None:
            return None
        after = ends.T[columns] + start
        lengths = after - ends.T[np.subtract(columns, 1)] - (start + 1)
        values, long = np.empty(after.shape), lengths.max(axis=1) > 4
        values[~long], is_whole = whole_numbers(short_words[after[~long] - 4], lengths[~long])
        long[~long] = ~is_whole
        if long.any():
            if (decimals := numbers(words[after[long] - 8], lengths[long])) is None:
                return None
            values[long] = decimals
        blocks.append(values)
        row_starts.append(np.append(start, ends[:-1, -1] + (start + 1)))
        start = end
    time = _stamps(data, words, np.concatenate(row_starts))
    return None if time is None else (time, np.hstack(blocks))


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


def _joined(digits: np.ndarray) -> np.ndarray:
    """Words with a digit in each byte, as numbers. Each pass joins neighbouring pairs."""
    word = digits.dtype.type
    for bits, keep in _JOINS[: digits.itemsize // 4 + 1]:
        digits *= word((10 ** (bits // 8) << bits) + 1)
        digits >>= word(bits)
        digits &= word(keep % 256**digits.itemsize)
    return digits


def whole_numbers(words: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Up to four digits at the end of each word, and which rows hold nothing else."""
    cell = np.uint32(2**32 - 1) << (32 - 8 * lengths.astype(np.uint32))
    digits = np.ascontiguousarray((words ^ np.uint32(0x30303030)) & cell)
    is_whole = (digits.view(np.uint8).max(axis=1) < 10) & (lengths.min(axis=1) > 0)
    return _joined(digits), is_whole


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
    places = (7 - (np.bitwise_count(before_point) >> 3)) * (point > 0)
    return _joined(digits).view(np.int64) / _DIVISORS.take(places + np.uint8(8) * (minus > 0))
