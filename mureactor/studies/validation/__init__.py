"""The comparisons with the source papers."""

from mureactor.studies.validation.papers import all_comparisons

__all__ = ["all_comparisons"]
