"""Choose among the library's methods for a property, and join them to cover a range of temperatures."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mureactor.fluids import chemsep, library
from mureactor.fluids.library import ROOM, Method

# Two sets of data agree if the logarithms of their values differ by less than this.
_AGREEMENT = {
    "density": 0.02,
    "viscosity": 0.15,
    "surface_tension": 0.1,
    "heat_capacity": 0.1,
    "conductivity": 0.15,
    "vapour_pressure": 0.25,
}
# A lone value this far beyond every estimate is taken for a misprint, such as 308 J/(mol·K) for NMP.
_MISPRINT = 0.15
# Data over fewer kelvins give no slope, and count as one value. It stands for `_REACH` kelvins to either side.
_NARROW, _REACH = 10.0, 15.0
# Over this many kelvins beyond a joint, one method gives way to the next.
_BLEND = 30.0
# These repeat one another's slips, such as twice the viscosity of dimethylacetamide, so ChemSep overrules them.
_OLD_FITS = ("VISWANATH", "DUTT", "LANDOLT", "ANTOINE_WEBBOOK")
_ATMOSPHERE = 101_325.0
# A straight line in 1/T may miss a vapour pressure's logarithm by this share of the way that it is carried.
_BEND = 0.2
_STEP = 1e-2

Logarithm = Callable[[float], float]


@dataclass(frozen=True)
class Selection:
    """The `logarithm` of a property. `measured` is the range of its data, or None if `method` is an estimate.

    `contradicted_by` names other data that disagree, where nothing settles which are right. `is_unconfirmed` marks
    an old fit or a single value that nothing independent bears out.
    """

    method: str
    logarithm: Logarithm
    measured: tuple[float, float] | None
    contradicted_by: str | None = None
    is_unconfirmed: bool = False


def select(cas: str, phase: str, quantity: str, low: float, high: float) -> Selection | None:
    """The best that the library has from `low` to `high`; None if it has nothing."""
    estimates = _usable([replace(m, low=low, high=high) for m in library.estimates(cas, phase, quantity)], low, high)
    # The logarithms of these two are nearly straight against 1/T, which guides better than any estimate.
    is_steep = phase == "liquid" and quantity in ("viscosity", "vapour_pressure")
    shape = estimates[0].logarithm if estimates else None
    boiling = library.boiling_points(cas) if quantity == "vapour_pressure" else []

    def screened(methods: list[Method]) -> list[Method]:
        usable = [m for m in _usable(methods, low, high) if not _is_misprint(m, estimates)]
        return [m for m in usable if not boiling or any(_boils_at(m, kelvin) for kelvin in boiling)]

    data = screened(library.measured(cas, phase, quantity))
    is_measured = bool(data)
    data = data or screened(chemsep.fits(cas, phase, quantity))
    if not data:
        return Selection(estimates[0].name, estimates[0].logarithm, None) if estimates else None
    usual = (library.chemical(cas).Tb or ROOM) if quantity == "vapour_pressure" else ROOM
    ballot = _Ballot(data, min(max(usual, low), high), _AGREEMENT[quantity])
    best, opponent = ballot.winner()
    is_alone = len(ballot.sides(best)[0]) == 1
    is_unconfirmed = False
    if is_measured and (opponent or is_alone or best.name.startswith(_OLD_FITS)):
        opinions = screened(chemsep.fits(cas, phase, quantity))
        best, opponent = _with_second_opinion(ballot, opinions)
        is_unconfirmed = not boiling and replace(ballot, data=[*data, *opinions]).is_unconfirmed(best)
    best = _widened(best, shape, 1.0 if is_steep else _REACH) if _is_narrow(best) else ballot.trimmed(best)
    joined = _joined(best, [ballot.trimmed(m) for m in data if not _is_narrow(m)], ballot.tolerance)
    logarithm: Logarithm = joined.logarithm
    for edge, side in ((joined.low, -1), (joined.high, 1)):
        if low < edge < high:
            guide = shape if shape and not is_steep else _tangent(logarithm, edge, side, is_steep)
            logarithm = _continued(logarithm, edge, side, guide, rejoins=False)
    return Selection(best.name, logarithm, (joined.low, joined.high) if is_measured else None, opponent, is_unconfirmed)


@dataclass(frozen=True)
class _Ballot:
    """Sets of data, the best first, which vote on one another at the `usual` temperature or as near as they reach."""

    data: list[Method]
    usual: float
    tolerance: float

    def sides(self, method: Method) -> tuple[set[str], set[str]]:
        """The compilations that agree with a method, its own among them, and those that do not."""
        allies, opponents = {_family(method)}, set[str]()
        for other in self.data:
            low, high = max(method.low, other.low), min(method.high, other.high)
            if low <= high and _family(other) != _family(method):
                kelvin = min(max(self.usual, low), high)
                agrees = abs(method.logarithm(kelvin) - other.logarithm(kelvin)) < self.tolerance
                (allies if agrees else opponents).add(_family(other))
        return allies, opponents

    def is_unconfirmed(self, method: Method) -> bool:
        """Whether it is an old fit or a single value, and at most old fits agree with it."""
        allies = self.sides(method)[0] - {_family(method)}
        is_weak = method.name.startswith(_OLD_FITS) or method.low == method.high
        return is_weak and all(ally.startswith(_OLD_FITS) for ally in allies)

    def winner(self, among: list[Method] | None = None) -> tuple[Method, str | None]:
        """The best method that is not outvoted, and an opponent if it has no more support than opposition."""

        def rank(method: Method) -> tuple[bool, bool, bool]:
            allies, opponents = self.sides(method)
            is_far = not method.low - _REACH <= self.usual <= method.high + _REACH
            return len(opponents) > len(allies), is_far, _is_narrow(method)

        best = min(among or self.data, key=rank)
        allies, opponents = self.sides(best)
        return best, min(opponents) if len(opponents) >= len(allies) else None

    def trimmed(self, method: Method) -> Method:
        """Without an end at which it parts from all the others, if they are two or more and agree among themselves."""
        start, ends = min(max(self.usual, method.low), method.high), []
        for end in (method.low, method.high):
            last_close = start
            for kelvin in np.linspace(start, end, 40).tolist():
                covering = [m for m in self.data if m.low <= kelvin <= m.high and _family(m) != _family(method)]
                gaps = list({_family(m): m.logarithm(kelvin) - method.logarithm(kelvin) for m in covering}.values())
                nearest = min(map(abs, gaps), default=0.0)
                if nearest < self.tolerance / 4:
                    last_close = kelvin
                elif len(gaps) > 1 and nearest > self.tolerance > np.ptp(gaps):
                    end = last_close
                    break
            ends.append(end)
        return replace(method, low=ends[0], high=ends[1]) if ends[1] - ends[0] >= _NARROW else method


def _with_second_opinion(ballot: _Ballot, opinions: list[Method]) -> tuple[Method, str | None]:
    wider = replace(ballot, data=[*ballot.data, *opinions])
    best, opponent = wider.winner(among=ballot.data)
    if best.name.startswith(_OLD_FITS) and chemsep.NAME in wider.sides(best)[1]:
        return opinions[0], best.name
    return best, opponent


def _usable(methods: list[Method], low: float, high: float) -> list[Method]:
    """Those with a value throughout their part of the range, cut to it."""
    cut = [replace(m, low=max(m.low, low), high=min(m.high, high)) for m in methods]
    return [
        m
        for m in cut
        if m.low <= m.high and all(math.isfinite(m.logarithm(T)) for T in np.linspace(m.low, m.high, 25).tolist())
    ]


def _is_narrow(method: Method) -> bool:
    return method.high - method.low < _NARROW


def _is_misprint(method: Method, estimates: list[Method]) -> bool:
    expected = [estimate.logarithm(method.low) for estimate in estimates]
    is_lone_value = method.low == method.high and bool(expected)
    return is_lone_value and not min(expected) - _MISPRINT < method.logarithm(method.low) < max(expected) + _MISPRINT


def _boils_at(pressure: Method, kelvin: float) -> bool:
    """Whether a vapour pressure is 1 atm at `kelvin`. Data that end short of it are carried on against 1/T."""
    edge = min(max(kelvin, pressure.low), pressure.high)
    line = _tangent(pressure.logarithm, edge, 1 if kelvin > edge else -1, True)
    carried = line(kelvin) - line(edge) if kelvin != edge else 0.0
    error = pressure.logarithm(edge) + carried - math.log(_ATMOSPHERE)
    return abs(error) < _AGREEMENT["vapour_pressure"] + _BEND * abs(carried)


def _family(method: Method) -> str:
    """Several fits of one compilation have one vote."""
    return "ZABRANSKY" if method.name.startswith("ZABRANSKY") else method.name


def _widened(method: Method, shape: Logarithm | None, reach: float) -> Method:
    """One value, with an estimate's dependence on temperature if there is one."""
    middle, guide = (method.low + method.high) / 2, shape or (lambda _: 0.0)
    shift = method.logarithm(middle) - guide(middle)
    reach = reach if shape else min(reach, 5.0)
    return Method(method.name, method.low - reach, method.high + reach, lambda T: math.exp(guide(T) + shift))


def _joined(best: Method, others: list[Method], tolerance: float) -> Method:
    """`best`, carried on at each end by other data that agree with it there."""
    logarithm: Logarithm = best.logarithm
    ends = {-1: best.low, 1: best.high}
    for side in ends:
        while True:
            edge = ends[side]
            reaching = [m for m in others if m.low <= edge <= m.high and m.low < edge + side < m.high]
            guide = next((m for m in reaching if abs(m.logarithm(edge) - logarithm(edge)) < tolerance / 2), None)
            if guide is None:
                break
            logarithm = _continued(logarithm, edge, side, guide.logarithm, rejoins=True)
            ends[side] = guide.high if side > 0 else guide.low
    return Method(best.name, ends[-1], ends[1], lambda T: math.exp(logarithm(T)))


def _slope(logarithm: Logarithm, kelvin: float, side: int) -> float:
    """Towards one side of `kelvin`."""
    return (logarithm(kelvin + side * _STEP) - logarithm(kelvin)) / (side * _STEP)


def _tangent(logarithm: Logarithm, edge: float, side: int, is_against_reciprocal: bool) -> Logarithm:
    slope = _slope(logarithm, edge, -side)
    return (lambda T: -slope * edge**2 / T) if is_against_reciprocal else (lambda T: slope * T)


def _continued(logarithm: Logarithm, edge: float, side: int, guide: Logarithm, *, rejoins: bool) -> Logarithm:
    """`logarithm` up to `edge`. Beyond, with no jump in value or slope, it `rejoins` the guide or runs beside it."""
    shift, turn = logarithm(edge) - guide(edge), _slope(logarithm, edge, -side) - _slope(guide, edge, side)

    def continued(kelvin: float) -> float:
        if side * (kelvin - edge) <= 0:
            return logarithm(kelvin)
        fade = math.exp(-(((kelvin - edge) / _BLEND) ** 2))
        return guide(kelvin) + shift * (fade if rejoins else 1) + turn * (kelvin - edge) * fade

    return continued
