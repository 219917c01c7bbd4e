"""Findings as plain text. Users' words are shown as they are, apart from control characters."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

from mureactor.cases.schema import Notice
from mureactor.inputs.text import printable
from mureactor.reports.display import cell_text
from mureactor.studies.findings import Findings, Section

WIDEST = 110
_LEAST_WRAPPED = 30


def findings_text(findings: Findings) -> str:
    sections = [section for section in findings.sections if not section.detail]
    if findings.readings:
        sections.append(findings.readings_section())
    if findings.assumed:
        sections.append(Section("Assumed, not measured", text=", ".join(findings.assumed)))
    return "\n\n".join([printable(findings.case.title or findings.case.name), *map(section_text, sections)]) + "\n"


def section_text(section: Section) -> str:
    rows = [[cell_text(cell) for cell in row] for row in section.rows]
    lines = [printable(section.title)] if section.title else []
    lines += table_lines([list(section.header), *rows] if section.header else rows)
    for paragraph in filter(None, section.text.split("\n")):
        lines += wrapped(paragraph, "  ", "  ")
    return "\n".join(lines)


def warnings_text(warnings: Iterable[Notice]) -> str:
    return "".join(f"{line}\n" for w in warnings for line in wrapped(f"Warning ({w.code}): {w.message}", "", "  "))


def _width() -> int:
    return min(shutil.get_terminal_size((WIDEST, 24)).columns, WIDEST)


def wrapped(text: str, first: str, rest: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        _width(),
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """Left-aligned columns. Only the last wraps."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(len(row[n]) for row in cells if n < len(row)) for n in range(max(map(len, cells), default=0))]
    lines = []
    for *leading, last in cells:
        start = "  " + "".join(cell.ljust(width + 2) for cell, width in zip(leading, widths, strict=False))
        room = max(_width() - len(start), _LEAST_WRAPPED)
        first, *more = textwrap.wrap(last, room, break_long_words=False, break_on_hyphens=False) or [""]
        lines += [(start + first).rstrip(), *(" " * len(start) + line for line in more)]
    return lines
