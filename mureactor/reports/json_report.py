"""Findings as one JSON object, in SI."""

import json
import math
from typing import Any

import numpy as np

from mureactor.inputs.case_file import FORMAT
from mureactor.studies.findings import Findings
from mureactor.version import __version__


def findings_dict(findings: Findings) -> dict[str, Any]:
    return plain(
        {
            "format": FORMAT,
            "status": "ok",
            "flowsheet": findings.case.flowsheet.name,
            "study": findings.study,
            "title": findings.case.title,
            "version": __version__,
            "inputs": findings.inputs,
            "results": findings.results,
            "units": findings.units,
            "assumed": findings.assumed,
            "readings": findings.readings,
            "warnings": [warning._asdict() for warning in findings.warnings],
            **findings.extra,
            "case_file": findings.case.to_toml(),
        }
    )


def json_text(document: Any) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def plain(value: Any) -> Any:
    """With NumPy's types as Python's, and None for what is not a finite number."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(member) for key, member in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return [plain(member) for member in value] if isinstance(value, list | tuple) else value
