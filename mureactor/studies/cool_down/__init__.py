"""A reactor's temperature against time from switching on its coolant."""

from mureactor.studies.cool_down.study import cool_down

__all__ = ["cool_down"]
