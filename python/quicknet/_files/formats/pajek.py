"""Pajek's ``.net``. igraph reads no times, and one section of edges at a time."""

import re
from dataclasses import dataclass, field

from ..._convert import parts
from ..._convert.tables.layout import Line, lines
from ..._network.network import Network
from ..graphs import through_igraph
from ..graphs.text import text_of
from ..request import COMMENTS, Request, reader

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_MOST_SECTIONS = 100
_FIELD = r'(?:"[^"]*+"|[^\s"]++)'
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?!\S)"
#: An id, a label, coordinates and parameters; and two ids, a weight and parameters.
_NODE = re.compile(rf"(\d++)(?:\s++({_FIELD})((?:\s++{_NUMBER})*+)(\s.*+)?)?")
_EDGE = re.compile(rf"(\d++)\s++(\d++)(\s++{_NUMBER})?+(\s++[^-+.\d].*+)?")
#: Such as [2-5,8-*], outside any quotes.
_TIME_SET = re.compile(r'((?:[^"\[]++|"[^"]*+"|(?<=\S)\[)*+)\[([\d\s,*-]++)\](.*)')
_UNWEIGHTED = re.compile(r"^\d++ \d++(?!\s++[-+.\d])")
_RELATION = re.compile(r"^\d+:\s+")


@dataclass
class _Section:
    kind: str
    heading: Line
    rows: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    #: When each row begins, or None.
    starts: list[int | None] = field(default_factory=list)

    def add(self, line: Line, nodes: int, wanted: through_igraph.Wanted) -> None:
        text, start = _RELATION.sub("", line.text), None
        if timed := _TIME_SET.fullmatch(text):
            text = (timed[1] + timed[3]).strip()
            firsts = [it.split("-")[0].strip() for it in timed[2].split(",")]
            start = min(map(int, firsts)) if all(map(str.isdecimal, firsts)) else None
        if self.kind == "vertices" and (row := _NODE.fullmatch(text)):
            label = "" if row[2] is None else f'"{row[2].strip(chr(34))}"'
            ids, text = [row[1]], f"{row[1]} {label} {_parameters(row[4], '0 0 box', wanted)}"
        elif self.kind in _LINKS[:2] and (row := _EDGE.fullmatch(text)):
            if row[3] is None and len(re.findall(_FIELD, row[4] or "")) % 2:
                raise ValueError(f"{line.quoted()} has a weight that is no finite number")
            ids, text = (
                [row[1], row[2]],
                f"{row[1]} {row[2]}{row[3] or ''} {_parameters(row[4], '', wanted)}",
            )
        elif self.kind in _LINKS[2:] and re.fullmatch(rf"(?:{_NUMBER}\s*+)++", text):
            # In a list, igraph takes a number without its sign.
            ids = [] if self.kind == "matrix" else text.replace("-", "").split()
        else:
            raise ValueError(f"{line.quoted()} is no row of *{self.kind.title()}")
        through_igraph.check_nodes(ids, nodes, line)
        self.rows.append(text)
        self.numbers.append(line.number)
        self.starts.append(start)


def _parameters(text: str | None, opening: str, wanted: through_igraph.Wanted) -> str:
    """A node's shape may stand before the pairs of name and value. w is the width of a line."""
    fields = re.findall(_FIELD, text or "")
    rest = fields[len(fields) % 2 :]
    kept = [
        f'{name} "{value.strip(chr(34))}"'
        for name, value in zip(rest[::2], rest[1::2], strict=True)
        if re.fullmatch(r"(?a)[A-Za-z]\w*", name) and name.lower() != "w" and wanted[name]
    ]
    return " ".join([opening, *kept]) if kept else ""


def _check(section: _Section, sizes: list[int]) -> None:
    """For what igraph would only warn of. Where warnings are errors, that aborts the process."""
    if section.kind == "matrix":
        due = sizes[0] ** 2 if len(sizes) == 1 else sizes[1] * (sizes[0] - sizes[1])
        if (found := sum(len(row.split()) for row in section.rows)) != due:
            raise ValueError(f"{section.heading.quoted()} needs {due:,} entries, got {found:,}")
    elif section.kind == "vertices":
        lines_of: dict[int, int] = {}
        for row, number in zip(section.rows, section.numbers, strict=True):
            if (first := lines_of.setdefault(int(row.split()[0]), number)) != number:
                raise ValueError(f"line {number}: this node has a row already, on line {first}")


def _sections(data: bytes, wanted: through_igraph.Wanted) -> tuple[list[int], list[_Section]]:
    """The numbers of all nodes and of any first mode, and the sections of the nodes and the edges.
    Relations of one kind become one section."""
    sections: list[_Section] = []
    is_read, networks, sizes = False, 0, [0]
    for line in lines(data):
        if heading := re.match(r"\*\s*([A-Za-z]*)", line.text):
            kind = heading[1].lower()
            if (networks := networks + (kind == "network")) > 1:
                raise ValueError(f"{line.quoted()} starts a second network: save one as .net")
            # A partition or a vector has a heading *Vertices of its own.
            is_read = kind in (_LINKS if sections else ("vertices",))
            if is_read and not sections:
                sizes = list(map(int, re.findall(r"\s(\d{1,18})\b", line.text)[:2]))
                if not sizes:
                    raise ValueError(f"{line.quoted()} must give the number of nodes")
            if is_read and (not sections or kind != sections[-1].kind or kind == "matrix"):
                sections.append(_Section(kind, line))
            if len(sections) > _MOST_SECTIONS or kind in ("events", "tv", "te", "ti"):
                raise ValueError(
                    f"{line.quoted()}: events, and over {_MOST_SECTIONS} sections, are not read"
                )
        elif is_read and line.text and not line.text.startswith("%"):
            sections[-1].add(line, sizes[0], wanted)
    if not sections:
        raise ValueError("a Pajek file must have a line such as '*Vertices 9'")
    for section in sections:
        # Beside a weight, igraph 0.11 takes a missing one for 0.
        if section.kind in _LINKS[:2] and not all(map(_UNWEIGHTED.match, section.rows)):
            section.rows = [_UNWEIGHTED.sub(r"\g<0> 1", row) for row in section.rows]
    return sizes, sections


@reader("pajek", ".paj", opening=COMMENTS + rb"\*(vertices\s+\d|network\b)")
def read(request: Request) -> Network:
    original, wanted = text_of(request, "Pajek"), through_igraph.Wanted(request)
    sizes, (nodes, *links) = _sections(original, wanted)

    def through_library(section: _Section) -> parts.Parts:
        _check(section, sizes)
        # Only a matrix depends on the modes.
        heading = " ".join(["*Vertices", *map(str, sizes[: 1 + (section.kind == "matrix")])])
        body = [*section.rows, "*Arcs"] if section is nodes else [f"*{section.kind}", *section.rows]
        numbers = [nodes.heading.number, *[section.heading.number] * (section is not nodes)]
        data = "\n".join([heading, *body, ""]).encode()
        # A matrix or a list of neighbours has many edges on a line.
        is_dense = section.kind in _LINKS[2:]
        entries = sum(len(re.findall(r"[1-9]\S*", it)) for it in body) if is_dense else len(body)
        items = sizes[0] + entries
        return through_igraph.read(
            data, "Pajek", wanted, items, original, numbers + section.numbers
        )

    found = through_library(nodes)
    # igraph 0.11 has the labels under both names.
    if ids := found.of_nodes.given.pop("id", None):
        found.of_nodes.given.setdefault("name", ids)
    for row, start in zip(nodes.rows, nodes.starts, strict=True):
        if start is not None:
            found.of_nodes.given[parts.START][int(row.split()[0]) - 1] = start
    undirected: list[int] = []
    filled = [section for section in links if section.rows] or links[-1:]
    for section in filled:
        own, first = through_library(section), len(found.edges)
        if section.kind in _LINKS[:2]:
            found.of_edges.add_column(parts.START, section.starts, first)
        elif any(start is not None for start in section.starts):
            raise ValueError(
                f"{section.heading.quoted()} has times, which only *Arcs and *Edges may"
            )
        found.edges += own.edges
        undirected += range(first, len(found.edges)) if section.kind.startswith("edges") else []
        for name, values in own.of_edges.given.items():
            found.of_edges.given[name].update((first + at, it) for at, it in values.items())
    found.directed = any(not section.kind.startswith("edges") for section in filled)
    found.undirected, found.has_lifetimes = undirected * found.directed, True
    return parts.of_file(found, request)
