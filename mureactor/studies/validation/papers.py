"""Every comparison with a source paper."""

from mureactor.studies.validation import bercic, cao, cool_down, duran_martinez, munera_parra, wilhite
from mureactor.studies.validation.comparison import Comparison

_PAPERS = (bercic, cao, cool_down, duran_martinez, munera_parra, wilhite)


def all_comparisons() -> list[Comparison]:
    return sorted((entry for paper in _PAPERS for entry in paper.comparisons()), key=lambda entry: entry.source)
