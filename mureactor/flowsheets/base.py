"""What each flowsheet provides, as its module's `FLOWSHEET`."""

from typing import Any

from mureactor.cases.case import Case
from mureactor.cases.flowsheet import FlowsheetSchema


class Flowsheet(FlowsheetSchema):
    def pyomo_model(self, case: Case) -> Any:
        from mureactor.engine.solving import build_model

        return build_model(case)
