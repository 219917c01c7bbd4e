"""Whether one pressure drop can drive several flows, and what that does to parallel channels."""

from mureactor.studies.stability.study import stability

__all__ = ["stability"]
