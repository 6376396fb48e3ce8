"""Tells the title and the header of a table of text from its first row."""

import re
from collections import Counter
from collections.abc import Callable

from ..._network.header import find_time, find_weight
from ..._network.spelling import MISSING
from .dates import are_dates
from .hints import Hints
from .layout import Line, is_number, split, starts_with_numbers

MOST_TITLE_LINES = 20
_MOST_COLUMNS = 100


class Table:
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
        self._check_title(first if header is None else header, header, sure=named is not None)
        return first, header

    def _has_width_of_header(self, row: list[str]) -> bool:
        """A shorter one differs from a title by a name that has a meaning."""
        if not 2 < len(row) < self.width or self.delimiter == " " or any(map(is_number, row)):
            return len(row) == self.width
        return bool(find_time(row) or find_weight(row))

    def _check_title(self, length: int, header: int | None, sure: bool) -> None:
        """A title is a few lines that do not look like rows."""
        doubtful = [at for at in range(length) if self._resembles_row(self.rows[at])]
        wrong = [at for at in range(length) if not self._is_title(at, header, sure)]
        if not sure:
            wrong += [at for at in doubtful if len(doubtful) > 1 or len(self.rows[at]) > 2]
            wrong += [0] * (length > MOST_TITLE_LINES)
        if wrong:
            advice = "put # before a title"
            if len(self.rows[min(wrong)]) == self.width and self.hints.labels is None:
                advice += ", or pass labels='text' if it is an edge"
            raise ValueError(
                f"{self.sample[min(wrong)].quoted()} may be a title or a row of edges; {advice}"
            )
        # Sorting moves a header in among rows of words.
        if doubtful and not self.numeric and not self.hints.header:
            raise ValueError(
                f"{self.sample[doubtful[0]].quoted()} may be a title or a row of edges; move the "
                "header above it, or pass header=True if it is a title"
            )

    def _resembles_row(self, row: list[str]) -> bool:
        """Two labels without spaces, and then numbers or the other columns."""
        has_labels = len(row) >= 2 and all(label and " " not in label for label in row[:2])
        has_numbers = len(row) <= 4 and all(map(is_number, row[2:]))
        return has_labels and (len(row) == self.width or has_numbers)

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

    def _is_title(self, at: int, header: int | None, sure: bool) -> bool:
        row = self.rows[at]
        if sure:
            return not starts_with_numbers(row) or not all(map(is_number, row))
        if self.numeric:
            is_damaged_row = row and is_number(row[0]) and len(row) <= self.width
            looks_like_row = len(row) == self.width and (
                self.delimiter != " " or any(map(is_number, row[:2]))
            )
            if header is not None and " " in "".join(row) and not is_damaged_row:
                # Words above a header are a title, even if they hold the delimiter.
                return True
            mixed = starts_with_numbers(re.split(r"[\s,;|]+", self.sample[at].text))
            return not (is_damaged_row or looks_like_row or mixed)
        stands_apart = (
            at + 1 < len(self.sample) and self.sample[at + 1].number > self.sample[at].number + 1
        )
        return header is not None or stands_apart


def _without_remark(row: list[str]) -> list[str]:
    remark = next((at for at in range(2, len(row)) if row[at] in ("#", "%")), len(row))
    return row[:remark]
