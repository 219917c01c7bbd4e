"""Name what leaves a reactor or a whole process, and what has become of its feeds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.environ import Expr_if

from mureactor.engine.scope import Scope
from mureactor.process.chemistry.network import Chemistry
from mureactor.properties.reactions import positive_part
from mureactor.solver import amounts
from mureactor.unit_models.kinetics import ABSENT

# Below this share of its typical size, a share or a difference of flows is held to an absolute error.
TRACE = 1e-3
# A smaller conversion is round-off, and gives no selectivity.
# In a process a unit may be fed its products too, which costs digits.
LEAST_CONVERSION, LEAST_IN_PROCESS = 1e-11, 1e-7


@dataclass(frozen=True)
class Contents:
    """A stream: the `liquid`'s flow and its solutes', and the `gas`'s flows. A phase that it lacks has None.

    `peaks` are the highest concentrations upstream, and `gas_size` is a typical flow of gas.
    """

    liquid: Any
    solutes: Mapping[str, Any]
    gas: Mapping[str, Any] | None
    peaks: Mapping[str, Any]
    gas_size: Any

    def results(self) -> dict[str, tuple[Any, Any]]:
        """Each one's expression and floor."""
        found = {}
        for name, flow in self.solutes.items():
            found[f"liquid.{name}"] = flow / self.liquid, amounts.TRACE * self.peaks[name] + ABSENT
        if self.gas is not None:
            size, total = self.gas_size, sum(map(positive_part, self.gas.values()))
            for name, flow in self.gas.items():
                found[f"gas.{name}"] = flow / (total + 1e-12 * size), TRACE * (1 + 10 * size / total)
            found["gas_flow"] = total, 10 * TRACE * size
        return found


def report_conversions(scope: Scope, chemistry: Chemistry, fed: Mapping[str, Any], made: Callable[[str], Any]) -> None:
    """`fed` has the flow of each converted species, and `made` gives what leaves of one, less what is fed."""
    for name, flow in fed.items():
        scope.report(f"conversion.{name}", -made(name) / flow)
    for name, (source, most) in chemistry.yield_bases.items():
        scope.report(f"yield.{name}", made(name) / (most * fed[source]))


def report_outflow(
    b: Scope, chemistry: Chemistry, fed: Mapping[str, Any], made: Callable[[str], Any], outlet: Contents, least: float
) -> None:
    report_conversions(b, chemistry, fed, made)
    for name, (source, most) in chemistry.yield_bases.items():
        used, key = -made(source), fed[source]
        nothing = Expr_if(least * key < abs(used), 1, 0)
        b.report(f"selectivity.{name}", made(name) / (most * used * nothing), floor=TRACE + 1e-9 * key / abs(used))
    for name, (expression, floor) in outlet.results().items():
        b.report(f"outlet.{name}", expression, floor=floor)
    for name in chemistry.products if outlet.liquid is not None else ():
        b.report(f"production.{name}", made(name), floor=TRACE * outlet.liquid * (outlet.peaks[name] + ABSENT))
