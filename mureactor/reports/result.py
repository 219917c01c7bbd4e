"""What a study returns in Python."""

import copy
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mureactor.cases.case import Case
from mureactor.cases.paths import unit_prefix
from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted
from mureactor.reports import terminal
from mureactor.reports.folder import save_findings
from mureactor.reports.json_report import findings_dict
from mureactor.reports.result_entries import WarningEntry
from mureactor.reports.solution_snapshot import SolutionSnapshot
from mureactor.studies.findings import Findings
from mureactor.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(Mapping[str, Any]):
    """The answer of a study: a mapping from each result's name to its value in SI.

    Every key of the study's JSON is an attribute, and each study's subclass adds its own. A result can be pickled,
    copied and sent between processes, and does all that it did before. To keep one for a later release, `save` it.

    Attributes
    ----------
    results : dict
        The mapping itself. A value is a number, text, or None for a number that does not exist.
    inputs : dict
        By path, what was given and the defaults that played a part, in SI.
    units : dict
        The SI unit of each input and result; "" for none.
    warnings : list of dict
        Each has a ``code`` and a ``message``.
    assumed : list of str
        The inputs that no source gives and that you have not set.
    readings : dict
        By path, what a text that could mean two things was read as.
    case_file : str
        `case`, as TOML.
    study, flowsheet, title, version : str
        What was run, and by which release.
    format : int
        Of the JSON.
    status : str
        Always "ok": a study that fails raises an error.

    Examples
    --------
    >>> import mureactor, pickle
    >>> result = mureactor.simulate("copper-bed")
    >>> round(result["pressure_drop"], -2), result.units["pressure_drop"]
    (14000.0, 'Pa')
    >>> pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    True
    """

    format: int
    status: str
    flowsheet: str
    study: str
    title: str
    version: str
    inputs: dict[str, Any]
    results: dict[str, Any]
    units: dict[str, str]
    assumed: list[str]
    readings: dict[str, str]
    warnings: list[WarningEntry]
    case_file: str

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._document = findings_dict(findings)

    def __getstate__(self) -> dict[str, Any]:
        findings = copy.copy(self._findings)
        if findings.solution is not None:
            findings.solution = SolutionSnapshot(findings.solution)
        return {**self.__dict__, "_findings": findings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        # Unpickling reads the case anew, and another release may read it otherwise.
        if self.version != __version__:
            warnings.warn(
                f"This result was pickled by mureactor {self.version}, and this is {__version__}. Its numbers are "
                "the old ones, but what it saves will name this release. Run the study again on its case_file.",
                stacklevel=2,
            )

    def __getitem__(self, name: str) -> Any:
        if name not in self._document["results"]:
            raise KeyError(f"{name} is not a result.{nearest(str(name), self._document['results'])}")
        return self._document["results"][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._document["results"])

    def __len__(self) -> int:
        return len(self._document["results"])

    # A type checker that saw this would accept any attribute.
    if not TYPE_CHECKING:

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

    @property
    def case(self) -> Case:
        """The case that the results belong to: after a fit or an optimisation, with the values that it found."""
        return self._findings.case

    @property
    def profiles(self) -> "DataFrame":
        """The axial profiles in SI, as a DataFrame. It is empty for a flowsheet with no axis.

        Those of a process stand one after another, with the column ``unit``.
        """
        import pandas as pd

        tables = self._findings.solution.profile_tables if self._findings.solution else {}
        if units := {name.split(".")[1]: frame for name, (frame, _) in tables.items() if unit_prefix(name)}:
            return pd.concat(units, names=["unit", None]).reset_index(level="unit").reset_index(drop=True)
        return next((frame.copy() for frame, _ in tables.values()), pd.DataFrame())

    @property
    def tables(self) -> "dict[str, DataFrame]":
        """The DataFrames, in SI, that `save` writes as CSV."""
        return {name: sheet.frame.copy() for name, sheet in self._findings.sheets.items()}

    def plot(self, name: str | None = None) -> "Figure":
        """Draw one of the study's figures.

        Parameters
        ----------
        name : str, optional
            The figure that `save` writes as NAME.png. By default, the study's first.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which a notebook shows and ``savefig`` saves.

        Raises
        ------
        InputError
            If there is no such figure. The message lists those that there are.

        Examples
        --------
        >>> import mureactor
        >>> mureactor.simulate("copper-bed").plot("profiles").get_suptitle()
        'Profiles'
        """
        from mureactor.reports import figures

        drawn = figures.draw(self._findings)
        if name is None and not drawn:
            raise InputError("This result has nothing to draw.")
        if name is not None and name not in drawn:
            raise InputError(f"There is no figure {quoted(name)}. There are: {', '.join(drawn) or 'none'}.")
        return drawn[name or next(iter(drawn))]

    def to_dict(self) -> dict[str, Any]:
        """Give the object that ``--json`` prints.

        Returns
        -------
        dict
            A new one, of plain Python types, ready for `json.dumps`.

        Examples
        --------
        >>> import mureactor
        >>> mureactor.simulate("copper-bed").to_dict()["flowsheet"]
        'packed_bed'
        """
        return findings_dict(self._findings)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write what ``--out`` writes: the report page, the JSON, the tables as CSV and the figures as PNG.

        Parameters
        ----------
        folder : str or path
            It is made if need be. An earlier study's files there are replaced, but none that you made or edited.

        Returns
        -------
        list of pathlib.Path
            The files that were written.

        Raises
        ------
        InputError
            If the folder cannot be written to.

        Warns
        -----
        UserWarning
            For each file that was left in place or moved aside.

        Examples
        --------
        >>> import mureactor, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     paths = mureactor.simulate("benzoic-capillary").save(folder)
        >>> "results.json" in [path.name for path in paths]
        True
        """
        saved = save_findings(self._findings, Path(folder))
        for note in saved.notes:
            warnings.warn(f"In {folder}, {note}", stacklevel=2)
        return saved.paths
