"""How a table of text spells labels and missing values. Its readers and writers both go by this."""

import re

#: What R, pandas and databases write for a missing value.
BLANKS = ("NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NaT", "None", "NULL", "null", "\\N")
#: The error values of spreadsheets, in English and in German.
ERRORS = (
    *("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#ERROR!", "#NV", "#BEZUG!", "#WERT!", "#ZAHL!"),
)
MISSING = frozenset(["", *BLANKS, *ERRORS])

#: The mark that keeps a spreadsheet from running a label, before a label that needs it.
#: src/text/labels.rs writes it.
_MARKED = re.compile(r"'(?='|[\t\r\n]|\s*[-=+@\uff1d\uff0b\uff0d\uff20])")


def unmarked(label: str) -> str:
    return label[1:] if _MARKED.match(label) else label


def keeps_its_spelling(number: str) -> bool:
    """Whether it is a code such as 02139 or +4930, and so more than a number."""
    return number[:1] == "+" or (number[:1] == "0" and number[1:2].isdecimal())
