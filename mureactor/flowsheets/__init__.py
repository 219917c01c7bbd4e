"""One module or package for each `flowsheet = "..."`."""

from mureactor.flowsheets.loading import flowsheet_named, flowsheet_names, load_case

__all__ = ["flowsheet_named", "flowsheet_names", "load_case"]
