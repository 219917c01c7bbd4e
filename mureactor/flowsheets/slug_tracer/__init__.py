"""The response of a channel to a tracer: a train of stirred slugs (Berčič and Pintar 1997), beside axial dispersion."""

from mureactor.flowsheets.slug_tracer.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
