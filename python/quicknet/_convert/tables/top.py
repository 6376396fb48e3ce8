"""Tells the title and the header of a table of text from its first row."""

import re
from collections import Counter
from collections.abc import Callable

from ..._network.header import find_time, find_weight
from ..._network.spelling import MISSING
from ..options import Hints
from .dates import are_dates
from .layout import Line, is_number, split, starts_with_numbers

MOST_TITLE_LINES = 20
_MOST_COLUMNS = 100


class Top:
    """The sample, split into fields."""

    def __init__(self, sample: list[Line], delimiter: str, hints: Hints) -> None:
        self.sample, self.delimiter, self.hints = sample, delimiter, hints
        self.rows = [_without_remark(split(line.raw, delimiter)) for line in sample]
        counted = [row for row in self.rows if starts_with_numbers(row)]
        self._lone = [at for at, line in enumerate(sample) if self._lacks_an_end(at, line)]
        self.numeric = bool(counted) and 2 * (len(counted) + len(self._lone)) >= len(sample) - 3
        body = counted if self.numeric else self.rows[::-1]
        self.width = max(2, Counter(map(len, body)).most_common(1)[0][0])

    def _lacks_an_end(self, at: int, line: Line) -> bool:
        """Whether a row starts with a number and a blank, in either order."""
        ends = [*self.rows[at], "", ""][:2]
        has_blank = not MISSING.isdisjoint(ends) and self.delimiter in line.raw.strip()
        return has_blank and any(map(is_number, ends))

    def first_row(self, has_names: Callable[[list[str]], object]) -> tuple[int, int | None]:
        """The positions of the first row, and of the header if there is one.

        `has_names` says whether some words are the names that such a table's columns have.
        """
        rows, told = self.rows, self.hints.header
        header: int | None
        top = enumerate(rows[:MOST_TITLE_LINES])
        named = next((at for at, row in top if self._is_header(row, has_names)), None)
        if named is not None and told is not False:
            first, header = named + 1, named
        elif self.numeric and told is None and self.hints.labels is None:
            first = next(at for at, row in enumerate(rows) if starts_with_numbers(row))
            if first == 0 and rows[0][:2] == ["", "0"] and len(rows) > 1 and rows[1][0]:
                # pandas heads its row numbers with nothing, and unnamed columns with numbers.
                return 1, 0
            first = min([first, *self._lone])
            above = rows[first - 1] if first else []
            fits = self._has_width_of_header(above) and not any(map(is_number, above[:2]))
            header = first - 1 if fits and not self._is_weighted_row(above) else None
        else:
            first = next((at for at, row in enumerate(rows) if self._has_width_of_header(row)), 0)
            is_header = self._heads_numbers(first) if told is None else told
            first, header = (first + 1, first) if is_header else (first, None)
        self._check_title(first if header is None else header, header, named is not None)
        return first, header

    def _has_width_of_header(self, row: list[str]) -> bool:
        """A shorter one differs from a title by a name that has a meaning."""
        if not 2 < len(row) < self.width or self.delimiter == " " or any(map(is_number, row)):
            return len(row) == self.width
        return bool(find_time(row) or find_weight(row))

    def _check_title(self, length: int, header: int | None, is_named: bool) -> None:
        """A title is a few lines that cannot be rows."""
        for at in range(length):
            if length > MOST_TITLE_LINES or self._may_be_a_row(at, header is not None, is_named):
                option = "header=True if it is a title" if is_named else "labels='text' for an edge"
                raise ValueError(
                    f"{self.sample[at].quoted()} may be a title or a row of edges; put # before a "
                    f"title, or pass {option}"
                )

    def _may_be_a_row(self, at: int, has_header: bool, is_named: bool) -> bool:
        row = self.rows[at]
        has_labels = len(row) >= 2 and all(label and " " not in label for label in row[:2])
        is_like_a_row = has_labels and (len(row) == self.width or self._is_weighted_row(row))
        if is_named:
            # Sorting moves a header in among rows of words.
            is_among_words = is_like_a_row and not (self.numeric or self.hints.header)
            return is_among_words or (len(row) >= 2 and all(map(is_number, row)))
        if not self.numeric:
            stands_apart = self.sample[at + 1].number > self.sample[at].number + 1
            return is_like_a_row or not (has_header or stands_apart)
        # It may have lost a field, or have another delimiter.
        words = re.split(r"[\s,;|]+", self.sample[at].text)
        is_damaged = starts_with_numbers(words) or (is_number(words[0]) and len(row) <= self.width)
        return is_damaged or (is_like_a_row and (self.delimiter != " " or len(row) > 2))

    def _is_weighted_row(self, row: list[str]) -> bool:
        return len(row) > 2 and all(map(is_number, row[2:]))

    def _is_header(self, row: list[str], has_names: Callable[[list[str]], object]) -> bool:
        wanted = [name for name in self.hints.columns or () if isinstance(name, str)]
        if wanted:
            return set(wanted) <= set(row)
        if wanted := [name for name in self.hints.time_columns if isinstance(name, str)]:
            return set(wanted) <= set(row)
        has_words = not any(map(is_number, row))
        return (
            has_words
            and (len(row) >= self.width - 1 or self.delimiter != " ")
            and bool(has_names(row))
            and (self.delimiter != " " or len(row) <= self.width)
        )

    def _heads_numbers(self, at: int) -> bool:
        """Whether a row has a word above a column of numbers or of dates."""
        for i, field in enumerate(self.rows[at][:_MOST_COLUMNS]):
            below = [
                row[i] for row in self.rows[at + 1 :] if i < len(row) and row[i] not in MISSING
            ]
            if below and field not in MISSING and not (is_number(field) or are_dates([field])):
                is_sure = i >= 2 or len(below) > 2 or find_time([field])
                if are_dates(below) or (is_sure and all(map(is_number, below))):
                    return True
        return False


def _without_remark(row: list[str]) -> list[str]:
    remark = next((at for at in range(2, len(row)) if row[at] in ("#", "%")), len(row))
    return row[:remark]
