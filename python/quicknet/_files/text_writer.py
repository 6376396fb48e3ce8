"""``.csv``, ``.tsv`` and ``.txt``: a row of text per edge."""

from functools import partial
from typing import BinaryIO

from .._network.saving import writer
from .._network.source import Source
from .._network.text import edge_list
from . import gzip_writer


def write(
    file: BinaryIO, source: Source, delimiter: str, header: bool | None, gzipped: bool = False
) -> None:
    parts = edge_list(source, delimiter, header)
    if gzipped:
        gzip_writer.write(file, parts, source.threads)
    else:
        file.writelines(parts)


for _extension, _delimiter in {".csv": ",", ".tsv": "\t", ".txt": " "}.items():
    for _gz in ("", ".gz"):
        writer(_extension + _gz, True)(partial(write, delimiter=_delimiter, gzipped=bool(_gz)))
