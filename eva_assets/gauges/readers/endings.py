"""Whether a text table was cut off in its last row.

A missing final line end proves nothing, as many whole files have none. So the last row is compared
with those before it.
"""

import re
from collections.abc import Sequence

from eva_assets.errors import InputError
from eva_assets.gauges.readers.cells import shown

_ROWS_THAT_SHOW_A_HABIT = 10
_UNFINISHED_NUMBER = re.compile(r"-?\d+[.,]|-?[\d.,]+[eE][-+]?")
_NUMBER = re.compile(r"-?\d+(?:[.,](\d+))?")


def check_ending(
    place: str, rows: Sequence[Sequence[str]], width: int, columns: Sequence[int], ended: bool
) -> None:
    """Refuse the last of `rows` if it lacks fields, or if its last number lacks digits."""
    if not rows or (ended and (len(rows[-1]) == 1 or not any(rows[-1]))):
        return
    *earlier, last = rows
    # Some programs leave out empty fields at the end of a row, but then in other rows too.
    short = [row for row in earlier[1:] if 1 < len(row) < width]
    usual = min(map(len, short)) if len(short) > 1 or (short and len(earlier) == 2) else width
    if len(last) < usual and (not ended or len(last) <= max(columns)):
        raise InputError(
            f"{place}: the last row has {len(last)} of {width} fields, so the file looks cut "
            "short. If it is still being written, wait; otherwise complete or remove the row."
        )
    column = len(last) - 1
    above = [row[column] for row in earlier if len(row) > column]
    if not ended and column in columns and _lacks_digits(last[column], above):
        raise InputError(
            f"{place}: the file stops at {shown(last[column])}, which is shorter than the numbers "
            "above it, so it looks cut short. If the number is whole, end the line with Enter."
        )


def _lacks_digits(last: str, above: Sequence[str]) -> bool:
    if _UNFINISHED_NUMBER.fullmatch(last):
        return not any(map(_UNFINISHED_NUMBER.fullmatch, above))
    numbers = (_NUMBER.fullmatch(text) for text in above)
    decimals = [len(number[1] or "") for number in numbers if number]
    number = _NUMBER.fullmatch(last)
    if number is None or len(decimals) < _ROWS_THAT_SHOW_A_HABIT or len(set(decimals)) > 1:
        return False
    return len(number[1] or "") < decimals[0]
