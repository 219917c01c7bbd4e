"""A stirred volume, in the place of an axis: all of it is as what leaves it.

Its balances are then those of one step of the implicit Euler method, from the inlet, 0, to the outlet, 1.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.environ import Block, Param, Set, Var


@dataclass
class StirredContents:
    """What a tank says of its contents, so that its steady states can be found.

    Each of `balances` settles the member of `variables` in the same place. The first `held` of them are the fluids'
    own states, of which the first `amounts` are species. The rest lie on a surface, each under the state that `bulk`
    numbers. `unreacted` has their values if nothing reacted, and `directions` about how each reaction moves them.
    `time` is its residence time. In a loop, `washout` is the share of the flow that does not
    come back.
    """

    variables: list[Any]
    balances: list[Any]
    held: int
    amounts: int
    bulk: list[int]
    has_solvent: bool
    unreacted: list[Any]
    directions: list[list[Any]]
    time: Any
    washout: Any = 1.0


class Stirred:
    """Adds the block `owner.axis`, as an `Axis` does. Only the outlet is among its `places`."""

    def __init__(self, owner: Any, states: Mapping[str, tuple[Any, Iterable[str] | None]]) -> None:
        owner.axis = self.block = block = Block()
        self.points, self.inner = [0.0, 1.0], [1.0]
        block.points, block.contents = Set(initialize=self.points), Set(initialize=self.inner)
        for name, (units, keys) in states.items():
            index = [] if keys is None else [list(keys)]
            block.add_component(name, Var(block.points, *index, units=units, initialize=1.0))
        block.from_plug_flow = Param(initialize=0.0)
        self.places, self.kinetics = block.contents, None

    def slope(self, name: str, z: float, *key: str) -> Any:
        state = self.block.component(name)
        return state[(z, *key)] - state[(0.0, *key)]

    def mean(self, values: Mapping[float, Any]) -> Any:
        return values[1.0]

    def resolve(self, values: Mapping[float, Any], scale: Any) -> None:
        """There is no mesh to follow a profile."""
