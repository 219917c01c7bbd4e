"""The mesh of an axis as a part of every state that IDAES's `to_json` saves."""

from typing import Any

from pyomo.core.base.var import ScalarVar
from pyomo.environ import BuildCheck


class SavedMesh(ScalarVar):
    """Its value is `axis.saved()`, and setting it calls `axis.restore`.

    Profiles mean nothing without their mesh, but most of IDAES's `StoreSpec`s save variables alone. So this is a
    variable by its class, which is what they go by, and a check by its `ctype`, which is what all else goes by.
    """

    def __init__(self, axis: Any) -> None:
        super().__init__(ctype=BuildCheck, doc="The mesh, for saved states")
        self._axis = axis

    def __call__(self, exception: bool = True) -> Any:
        return self.value

    @property
    def value(self) -> Any:
        return self._axis.saved()

    @value.setter
    def value(self, saved: Any) -> None:
        self._axis.restore(saved)
