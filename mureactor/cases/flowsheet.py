"""What a flowsheet declares of itself, and what a case is checked against."""

import importlib
from collections.abc import Collection, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from mureactor.cases.offers import Cooling, Diagram, Hydraulics, Regression, Tracer
from mureactor.cases.schema import Input, Output
from mureactor.cases.unchecked import UncheckedCase
from mureactor.inputs.case_file import CaseText


class FlowsheetSchema:
    """A flowsheet's keys, results and checks. `channel_outputs` are results of each channel, as `channel[0].NAME`.
    `unit_types` has the keys of each type, where a case names its own units.

    Its Pyomo side is in the module that `model` names, which is imported only when a case is solved. That has:

    - `build(b: Builder)`, to add the units and arcs to `b.fs`, tie them to the inputs and name the results;
    - if need be `finish(solution)`, for results that are text and warnings that take more than a `check`;
    - if need be `solve_outside_pyomo(case)`: the `Solution` of a case that has no Pyomo model, or else None.
    """

    name: str
    summary: str
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    channel_outputs: Sequence[Output] = ()
    profiles: Sequence[Output] = ()
    model: str = ""
    unit_types: Mapping[str, Sequence[Input]] = MappingProxyType({})

    # What it may offer to studies, which never ask for its name. `describe` reads these, and a study the methods below.
    hydraulics: Hydraulics | None = None
    cooling: Cooling | None = None
    tracer: Tracer | None = None
    regression: Regression | None = None
    # With the keys of Wilhite's chip, it is drawn to scale and `design` can size it.
    is_etched_chip: bool = False

    def inputs_for(self, text: CaseText) -> Sequence[Input]:
        """The keys of one case, where those depend on what it has."""
        return self.inputs

    def local_names(self, text: CaseText) -> Collection[str]:
        """The names that have a number only where a formula is used, as a rate's `T`. Closures' groups need none."""
        return ()

    def prepare(self, case: UncheckedCase) -> Hashable:
        """Refuse values that contradict one another, and return the plan: the choices of structure that follow.

        It is `case.plan` and `b.plan` from then on. This runs at every point of a study, so keep it quick.
        """
        return None

    def hydraulics_of(self, case: Any) -> Hydraulics | None:
        """The offer for one `Case`. Override this and the next three where the offer depends on the case."""
        return self.hydraulics

    def cooling_of(self, case: Any) -> Cooling | None:
        return self.cooling

    def tracer_of(self, case: Any) -> Tracer | None:
        return self.tracer

    def regression_of(self, case: Any) -> Regression | None:
        return self.regression

    def diagram_of(self, case: Any) -> Diagram | None:
        return None

    @property
    def equations(self) -> Any:
        """The module that `model` names."""
        return importlib.import_module(self.model)

    def pyomo_model(self, case: Any) -> Any:
        """See `Case.build`."""
        raise NotImplementedError
