"""Copper particles dissolving in acid dichromate, which is limited by transfer to them (Cao et al. 2021).

    Cr₂O₇²⁻ + 3 Cu + 14 H⁺ → 2 Cr³⁺ + 3 Cu²⁺ + 7 H₂O

The liquid needs the solute "Cr2O7". Its "Cr", "Cu" and "H" are tracked if it has them. The particles keep their size.
"""

from typing import Any

from idaes.core import declare_process_block_class

from mureactor.properties.reactions import Conditions, Reaction, ReactionPackageData

DICHROMATE = "Cr2O7"
_OTHERS = {"H": -14, "Cr": 2, "Cu": 3}

CopperDissolution: Any


@declare_process_block_class("CopperDissolution")
class CopperDissolutionData(ReactionPackageData):
    def _define_reactions(self) -> dict[str, Reaction]:
        def rate(at: Conditions) -> Any:
            return at.solid_transfer[DICHROMATE] * at.concentration[DICHROMATE]

        tracked = {
            name: count for name, count in _OTHERS.items() if name in self.config.property_package.component_list
        }
        return {"dissolution": Reaction({DICHROMATE: -1, **tracked}, "particle_surface", rate, stops_itself=True)}
