"""IDAES property and reaction packages. A plain number is in SI; a Pyomo expression's units are converted."""

from mureactor.properties.copper import CopperDissolution
from mureactor.properties.gas import GasProperties
from mureactor.properties.liquid import LiquidProperties
from mureactor.properties.reactions import Reaction, ReactionPackage
from mureactor.properties.singlet_oxygen import SingletOxygenReactions

__all__ = [
    "CopperDissolution",
    "GasProperties",
    "LiquidProperties",
    "Reaction",
    "ReactionPackage",
    "SingletOxygenReactions",
]
