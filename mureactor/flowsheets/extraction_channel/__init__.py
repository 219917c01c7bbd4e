"""Liquid-liquid slug flow, with a viscosity that follows the extraction."""

from mureactor.flowsheets.extraction_channel.flowsheet import FLOWSHEET

__all__ = ["FLOWSHEET"]
