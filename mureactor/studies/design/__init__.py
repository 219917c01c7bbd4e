"""Size a whole singlet-oxygen chip for a throughput, and simulate it."""

from mureactor.studies.design.study import design

__all__ = ["design"]
