"""An edge list of either kind, and advice if a file is neither."""

import re
from itertools import islice

from ..._convert.tables.guesses import DELIMITERS
from ..._convert.tables.layout import lines, with_joined_lines
from ..._network.network import Network
from ..request import Request, reader
from . import edge_list, networkx_list


@reader("edgelist")
def read(request: Request) -> Network:
    if networkx_list.recognises(request):
        return networkx_list.read(request)
    try:
        return edge_list.read(request)
    except ValueError as error:
        # Few files have such fields, and looking for them takes long.
        if (joined := with_joined_lines(request.text)) != request.text:
            request.text = joined
            return edge_list.read(request)
        raise ValueError(f"{error}{_other_reading(request)}") from error.__cause__


def _other_reading(request: Request) -> str:
    """What a table that is no edge list may be."""
    texts = (line.text for line in islice(lines(request.text), 300))
    rows = [text.split() for text in texts if text and not request.hints.is_comment(text)]
    signs = {sign for row in rows for sign in re.findall(r"[^\w.-]+", row[0])}
    is_one_field = all(len(row) == 1 for row in rows)
    tried = DELIMITERS if request.hints.delimiter is None else [request.hints.delimiter]
    if is_one_field and len(signs) == 1 and signs.isdisjoint(tried):
        (sign,) = signs
        return f". If {sign!r} separates the fields, pass delimiter={sign!r}"
    if not rows or not all(re.fullmatch(r"\d+:?", field) for row in rows for field in row):
        return ""
    if (widths := {len(row) for row in rows}) == {1}:
        return ". Each line holds one number, as in a list of degrees"
    if len(widths) > 2 and len({row[0] for row in rows}) == len(rows):
        return ". If each line lists a node's neighbours, pass format='adjlist' or format='metis'"
    return ""
