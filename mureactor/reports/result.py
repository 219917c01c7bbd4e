"""What a study returns in Python."""

import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mureactor.cases.case import Case
from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted
from mureactor.reports import terminal
from mureactor.reports.folder import save_findings
from mureactor.reports.json_report import findings_dict
from mureactor.studies.findings import Findings


class Result(Mapping[str, Any]):
    """Maps each result's name to its value in SI. Every key of the study's JSON is an attribute."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._document = findings_dict(findings)

    def __getitem__(self, name: str) -> Any:
        if name not in self._document["results"]:
            raise KeyError(f"{name} is not a result.{nearest(str(name), self._document['results'])}")
        return self._document["results"][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._document["results"])

    def __len__(self) -> int:
        return len(self._document["results"])

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._document:
            raise AttributeError(f"this result has no {key!r}")
        return self._document[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._document]

    def __repr__(self) -> str:
        return terminal.findings_text(self._findings) + terminal.warnings_text(self._findings.warnings)

    def _repr_html_(self) -> str:
        from mureactor.reports.page import notebook_html

        return notebook_html(self._findings)

    def plot(self, name: str | None = None) -> Any:
        """A matplotlib figure: the study's first, or the one that `save` writes as NAME.png."""
        from mureactor.reports import figures

        drawn = figures.draw(self._findings)
        if name is None and not drawn:
            raise InputError("This result has nothing to draw.")
        if name is not None and name not in drawn:
            raise InputError(f"There is no figure {quoted(name)}. There are: {', '.join(drawn) or 'none'}.")
        return drawn[name or next(iter(drawn))]

    @property
    def case(self) -> Case:
        """The case that the results belong to: after a fit or an optimisation, with the values that it found."""
        return self._findings.case

    @property
    def profiles(self) -> Any:
        """The axial profiles in SI, as a DataFrame. It is empty for a flowsheet with no axis."""
        import pandas as pd

        tables = self._findings.solution.profile_tables if self._findings.solution else {}
        return next((frame.copy() for frame, _ in tables.values()), pd.DataFrame())

    @property
    def tables(self) -> dict[str, Any]:
        """The DataFrames, in SI, that `save` writes as CSV."""
        return {name: sheet.frame.copy() for name, sheet in self._findings.sheets.items()}

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return findings_dict(self._findings)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write what `--out` writes, and return the paths. A warning names each file that was left or moved aside."""
        saved = save_findings(self._findings, Path(folder))
        for note in saved.notes:
            warnings.warn(f"In {folder}, {note}", stacklevel=2)
        return saved.paths
