"""Which inputs are estimated, from where, and within which bounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mureactor.cases.case import Case
from mureactor.cases.schema import Input, is_number
from mureactor.cases.values import written_form
from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted
from mureactor.solver.system import Array
from mureactor.studies.fit.settings import FitSettings, at, full_path, read_range

# A bound that the input may not reach is moved inwards by this share of the starting value.
OPEN_MARGIN = 1e-13


@dataclass(frozen=True)
class Parameters:
    """In the order of their paths, so that the order in which they were listed changes nothing."""

    paths: list[str]
    specs: list[Input]
    start: Array
    low: Array
    high: Array

    def sizes(self, values: Array) -> Array:
        """A magnitude for each, which is not zero even if its value is."""
        return np.where(np.abs(values) > 1e-6 * self._start_sizes, np.abs(values), self._start_sizes)

    @cached_property
    def _start_sizes(self) -> Array:
        return np.where(self.start != 0, np.abs(self.start), np.minimum(self.high - self.low, 1.0))

    def text(self, values: Array) -> str:
        return ", ".join(f"{path} = {value:.4g}" for path, value in self.named(values).items())

    def named(self, values: Array) -> dict[str, float]:
        return dict(zip(self.paths, values.tolist(), strict=True))


def listed_paths(case: Case, settings: FitSettings) -> list[str]:
    """What the case asks to have fitted. A formula case that lists nothing means every parameter that it uses."""
    paths, regression = settings.parameters, case.flowsheet.regression_of(case)
    if not paths and regression:
        used = {f"parameters.{name}" for own in regression.formulas(case.values).values() for name in own.names}
        links = case.reading.formulas.links
        for path in reversed(links):
            used.update(links[path].sources if path in used else ())
        paths = [p for p in case.values if p in used and p.startswith("parameters.") and p not in links]
    if not paths:
        example = "[parameters] with c = 1" if regression else '[fit] with parameters = ["PATH", ...]'
        raise case.error("fit.parameters", f"nothing is to be fitted. Give a table {example}.")
    for path in paths:
        _check_path(case, path)
        if paths.count(path) > 1:
            raise case.error("fit.parameters", f"{quoted(path)} is listed twice.")
    for name in settings.bounds:
        path = full_path(case, name)
        if path not in paths and not (settings.rivals and path.startswith("parameters.") and path in case.inputs):
            raise case.error(f"fit.bounds.{name}", f"this is not one of fit.parameters.{nearest(path, paths)}")
    return paths


def _check_path(case: Case, path: str) -> None:
    if "channel[" not in path and path not in case.inputs:
        hint = nearest(path, [known for known, value in case.values.items() if is_number(value)])
        if constants := [known for known in case.values if known.startswith("parameters.")]:
            hint = hint or f" The constants of its formulas are {', '.join(constants)}."
        raise case.error("fit.parameters", f"{quoted(path)} is not an input of this case.{hint}")
    spec, value = case.locate(path)[0], case.value(path)
    if spec.kind not in ("number", "quantity", "closure"):
        raise case.error("fit.parameters", f"{path} cannot be fitted: it is not a number that can vary smoothly.")
    if path in case.holds:
        raise case.error(
            "fit.parameters", f"{path} cannot be fitted: [hold] frees it to fix {case.holds[path].result}."
        )
    if not is_number(value):
        constants = [known for known in case.values if known.startswith(f"{path}.")]
        advice = f", or fit its constants, {', '.join(constants)}" if constants else ""
        found = "has no value" if value is None else f"is {quoted(value)}"
        raise case.error("fit.parameters", f"{path} {found}. Give it a number to start from{advice}.")


def read_parameters(case: Case, paths: Sequence[str], settings: FitSettings) -> Parameters:
    paths = sorted(paths)
    specs = [case.locate(path)[0] for path in paths]
    start = np.array([case.value(path) for path in paths], dtype=float)
    margins = OPEN_MARGIN * np.where(start != 0, np.abs(start), 1.0)
    low = np.array([spec.bounds.low for spec in specs]) + margins * [spec.bounds.open_low for spec in specs]
    high = np.array([spec.bounds.high for spec in specs]) - margins * [spec.bounds.open_high for spec in specs]
    for name, written in settings.bounds.items():
        if (path := full_path(case, name)) in paths:
            index = paths.index(path)
            with at(case, f"bounds.{name}"):
                least, most = read_range(written, specs[index])
                low[index], high[index] = max(low[index], least), min(high[index], most)
                if not low[index] < high[index]:
                    raise InputError(f"{path} must be {specs[index].bounds.text(specs[index].unit)}.")
    for path in paths:
        _check_free_of_dimensions(case, path)
    return Parameters(paths, specs, np.clip(start, low, high), low, high)


def _check_free_of_dimensions(case: Case, path: str) -> None:
    """Refuse an exponent of something with a unit: the formula's dimension would change as it is fitted."""
    spec = case.locate(path)[0]
    if not path.startswith("parameters.") or spec.unit or path in case.reading.formulas.links:
        return
    try:
        moved = case.with_settings({path: written_form(spec, case.value(path) + 0.0137)})
    except InputError:
        moved = None
    if moved is None or (case.flowsheet.regression_of(case) and moved.structure != case.structure):
        raise case.error(
            "fit.parameters",
            f"{path} is the exponent of something with a unit, so the formula's dimension would change with it. "
            "Divide the base by a reference value that is not fitted, as in (u / u_ref)^m.",
        )
