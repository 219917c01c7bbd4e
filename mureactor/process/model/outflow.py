"""Name what leaves a reactor or a whole process, and what has become of its feeds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.environ import Expr_if

from mureactor.engine.scope import Scope
from mureactor.process.chemistry.network import Chemistry
from mureactor.properties.reactions import positive_part
from mureactor.solver import amounts
from mureactor.unit_models.kinetics import ABSENT, AMBIENT_GAS

# Below this share of its typical size, a share or a difference of flows is held to an absolute error.
TRACE = 1e-3
# A smaller conversion is round-off, and gives no selectivity.
# In a process a unit may be fed its products too, which costs digits.
LEAST_CONVERSION, LEAST_IN_PROCESS = 1e-11, 1e-7


@dataclass(frozen=True)
class Contents:
    """A stream: for each of its phases, its species' `flows`, and for each liquid its flow of volume.

    `peaks` are the highest concentrations upstream, and `gas_size` is a typical flow of gas. A gas of which nothing
    dissolves `has_traces`: they are held to a relative error, as a liquid's are.
    """

    flows: Mapping[str, Mapping[str, Any]]
    volumes: Mapping[str, Any]
    peaks: Mapping[str, Any]
    gas_size: Any
    has_traces: bool

    def results(self) -> dict[str, tuple[Any, Any]]:
        """Each one's expression and floor."""
        found = {}
        for phase, volume in self.volumes.items():
            for name, flow in self.flows[phase].items():
                found[f"{phase}.{name}"] = flow / volume, self._trace(name)
        if gas := self.flows.get("gas"):
            size, total = self.gas_size, sum(map(positive_part, gas.values()))
            for name, flow in gas.items():
                floor = self._trace(name) / AMBIENT_GAS if self.has_traces else TRACE * (1 + 10 * size / total)
                found[f"gas.{name}"] = flow / (total + 1e-12 * size), floor
            found["gas_flow"] = total, 10 * TRACE * size
        return found

    def _trace(self, name: str) -> Any:
        return amounts.TRACE * self.peaks[name] + ABSENT

    def typical_flow(self, name: str) -> Any:
        volumes = [volume for phase, volume in self.volumes.items() if name in self.flows[phase]]
        return (sum(volumes) if volumes else self.gas_size / AMBIENT_GAS) * (self.peaks[name] + ABSENT)


def _yield_bases(chemistry: Chemistry, fed: Mapping[str, Any]) -> list[tuple[str, tuple[str, float]]]:
    return [(name, basis) for name, basis in chemistry.yield_bases.items() if basis[0] in fed]


def report_conversions(scope: Scope, chemistry: Chemistry, fed: Mapping[str, Any], made: Callable[[str], Any]) -> None:
    """`fed` has the flow of each converted species, and `made` gives what leaves of one, less what is fed."""
    for name, flow in fed.items():
        scope.report(f"conversion.{name}", -made(name) / flow)
    for name, (source, most) in _yield_bases(chemistry, fed):
        scope.report(f"yield.{name}", made(name) / (most * fed[source]))


def report_outflow(
    b: Scope, chemistry: Chemistry, fed: Mapping[str, Any], made: Callable[[str], Any], outlet: Contents, least: float
) -> None:
    report_conversions(b, chemistry, fed, made)
    for name, (source, most) in _yield_bases(chemistry, fed):
        used, key = -made(source), fed[source]
        nothing = Expr_if(least * key < abs(used), 1, 0)
        b.report(f"selectivity.{name}", made(name) / (most * used * nothing), floor=TRACE + 1e-9 * key / abs(used))
    for name, (expression, floor) in outlet.results().items():
        b.report(f"outlet.{name}", expression, floor=floor)


def report_production(b: Scope, chemistry: Chemistry, made: Callable[[str], Any], outlet: Contents) -> None:
    for name in (name for name in chemistry.products if any(name in own for own in outlet.flows.values())):
        b.report(f"production.{name}", made(name), floor=TRACE * outlet.typical_flow(name))
