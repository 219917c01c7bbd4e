"""What `thermo` and `chemicals` hold on a substance. They are imported on first use."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple, Protocol

from mureactor.errors import InputError

SOURCE = "Bell et al., thermo: chemical properties component of ChEDL, github.com/CalebBell/thermo"
ROOM = 298.15
_WATER = "7732-18-5"


class _Methods(NamedTuple):
    """thermo's object for a property, and the names of its methods, the best first. Any other is never used."""

    attribute: str
    measured: str
    estimated: str


# The estimates stand in the order of their errors on some 200 liquids that also have data.
_METHODS = {
    ("liquid", "density"): _Methods(
        "VolumeLiquid",
        "HEOS_FIT, DIPPR_PERRY_8E, VDI_PPDS, Fit 2023, VDI_TABULAR, CRC_INORG_L, CRC_INORG_L_CONST",
        "MMSNM0, TOWNSEND_HALES, HTCOSTALD, YEN_WOODS_SAT, RACKETT",
    ),
    ("liquid", "viscosity"): _Methods(
        "ViscosityLiquid",
        "REFPROP_FIT, Fit 2023, DIPPR_PERRY_8E, VDI_PPDS, DUTT_PRASAD, VISWANATH_NATARAJAN_3, VISWANATH_NATARAJAN_2, "
        "VISWANATH_NATARAJAN_2E, VDI_TABULAR",
        "JOBACK, LETSOU_STIEL",
    ),
    ("liquid", "surface_tension"): _Methods(
        "SurfaceTension",
        "IAPWS_SIGMA, REFPROP_FIT, REFPROP, Fit 2023, SOMAYAJULU2, SOMAYAJULU, VDI_PPDS, JASPER, VDI_TABULAR",
        "SASTRI_RAO, BROCK_BIRD, ZUO_STENBY, MIQUEU",
    ),
    ("liquid", "heat_capacity"): _Methods(
        "HeatCapacityLiquid",
        "HEOS_FIT, ZABRANSKY_SPLINE, ZABRANSKY_QUASIPOLYNOMIAL, ZABRANSKY_SPLINE_C, ZABRANSKY_QUASIPOLYNOMIAL_C, "
        "ZABRANSKY_SPLINE_SAT, ZABRANSKY_QUASIPOLYNOMIAL_SAT, Fit 2023, WEBBOOK_SHOMATE, JANAF, VDI_TABULAR, "
        "POLING_CONST, CRCSTD",
        "ROWLINSON_BONDI, ROWLINSON_POLING, DADGOSTAR_SHAW",
    ),
    ("liquid", "conductivity"): _Methods(
        "ThermalConductivityLiquid",
        "REFPROP_FIT, DIPPR_PERRY_8E, Fit 2023, VDI_PPDS, VDI_TABULAR",
        "NICOLA_ORIGINAL, GHARAGHEIZI_L, SATO_RIEDEL, SHEFFY_JOHNSON",
    ),
    ("liquid", "vapour_pressure"): _Methods(
        "VaporPressure",
        "IAPWS_PSAT, HEOS_FIT, Fit 2023, DIPPR_PERRY_8E, WAGNER_MCGARRY, WAGNER_POLING, VDI_PPDS, "
        "ANTOINE_EXTENDED_POLING, ANTOINE_POLING, VDI_TABULAR, ALCOCK_ELEMENTS, LANDOLT, ANTOINE_WEBBOOK",
        "BOILING_CRITICAL, AMBROSE_WALTON, LEE_KESLER_PSAT",
    ),
    ("gas", "viscosity"): _Methods(
        "ViscosityGas",
        "REFPROP_FIT, DIPPR_PERRY_8E, Fit 2023, VDI_PPDS, VDI_TABULAR",
        "STIEL_THODOS, YOON_THODOS, LUCAS_GAS, GHARAGHEIZI",
    ),
}
# One value at 25 °C, for which thermo states a range of its own choosing.
_AT_ROOM = ("POLING_CONST", "CRCSTD", "CRC_INORG_L_CONST")
# The PPDS equation for a liquid's viscosity falls to zero inside the range that thermo states for it.
_PPDS_SHARE = 0.7
_MELTING_POINTS = ("CRC_INORG", "CRC_ORG", "OPEN_NTBKM", "COMMON_CHEMISTRY", "WEBBOOK", "WIKIDATA")
# Yaws's list is left out, since it does not mark its estimates.
_BOILING_POINTS = ("HEOS", "CRC_INORG", "CRC_ORG", "COMMON_CHEMISTRY", "WEBBOOK", "WIKIDATA")


@dataclass(frozen=True)
class Method:
    """One of the library's ways to a property, in SI and by mass, with the temperatures that it is stated for."""

    name: str
    low: float
    high: float
    function: Callable[[float], float]

    def logarithm(self, kelvin: float) -> float:
        """Of the property; NaN where the method has no positive value."""
        try:
            return math.log(self.function(kelvin))
        except (ArithmeticError, TypeError, ValueError):
            return math.nan


class Compound(Protocol):
    """An entry in the `chemicals` library's list of names, as far as it is read here."""

    CASs: str
    common_name: str
    iupac_name: str
    smiles: str


class Chemical(Protocol):
    """The constants of a `thermo.Chemical`: molar mass in g/mol; melting, boiling and critical points in K."""

    MW: float
    Tm: float | None
    Tb: float | None
    Tc: float | None


class MeltingPoint(NamedTuple):
    kelvin: float
    is_measured: bool


@cache
def chemical(cas: str) -> Chemical:
    import thermo

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return thermo.Chemical(cas)
    except Exception:  # thermo raises several kinds for an entry that it cannot complete
        raise InputError(f"The thermo library has no properties for CAS {cas}. Give them themselves.") from None


@cache
def melting_point(cas: str) -> MeltingPoint | None:
    """The listed value nearest to the others, since each list has slips: one melts hydrogen peroxide at 253 K."""
    from chemicals import phase_change

    available = phase_change.Tm_methods(cas)
    listed = [float(phase_change.Tm(cas, method=method)) for method in _MELTING_POINTS if method in available]
    if listed:
        return MeltingPoint(min(listed, key=lambda own: round(sum(abs(own - other) for other in listed), 6)), True)
    return MeltingPoint(float(phase_change.Tm(cas, method="JOBACK")), False) if "JOBACK" in available else None


@cache
def boiling_points(cas: str) -> list[float]:
    """Each list's measured value at 1 atm. One below the melting point is where the solid sublimes, and is left out."""
    from chemicals import phase_change

    available, melting = phase_change.Tb_methods(cas), melting_point(cas)
    listed = [float(phase_change.Tb(cas, method=method)) for method in _BOILING_POINTS if method in available]
    return [kelvin for kelvin in listed if not (melting and melting.is_measured and kelvin < melting.kelvin)]


def measured(cas: str, phase: str, quantity: str) -> list[Method]:
    """Measurements and fits of measurements, the best first."""
    found = _methods(cas, phase, quantity, _METHODS[phase, quantity].measured)
    if quantity == "heat_capacity":
        best = sum(method.name.startswith(("HEOS", "ZABRANSKY")) for method in found)
        found[best:best] = _perry_heat_capacity(cas)
    if (cas, phase, quantity) == (_WATER, "liquid", "viscosity"):
        found.insert(0, _iapws_viscosity())
    return found + (_crc_density(cas) if quantity == "density" else [])


def estimates(cas: str, phase: str, quantity: str) -> list[Method]:
    """Corresponding states and group contributions, the best first."""
    return _methods(cas, phase, quantity, _METHODS[phase, quantity].estimated)


def _methods(cas: str, phase: str, quantity: str, names: str) -> list[Method]:
    fluid = chemical(cas)
    source, molar_mass = getattr(fluid, _METHODS[phase, quantity].attribute), fluid.MW / 1000

    def value(name: str, kelvin: float) -> float:
        molar = source.calculate(kelvin, name)
        return molar_mass / molar if quantity == "density" else molar / (molar_mass if per_mole else 1)

    def limits(name: str) -> tuple[float, float]:
        low, high = (ROOM, ROOM) if name in _AT_ROOM else source.T_limits.get(name, (0.0, math.inf))
        if name == "VDI_PPDS" and low < 1:
            # No range is stated, so it is trusted only where such data are commonly taken.
            return (273.15, 773.15) if phase == "gas" else (fluid.Tm or ROOM, fluid.Tb or ROOM)
        if name == "VDI_PPDS" and (phase, quantity) == ("liquid", "viscosity"):
            high = _before_collapse(
                Method(name, low, min(high, _PPDS_SHARE * (fluid.Tc or high)), partial(value, name))
            )
        return float(low), float(high)

    per_mole = quantity == "heat_capacity"
    return [Method(n, *limits(n), partial(value, n)) for n in names.split(", ") if n in source.all_methods]


def _before_collapse(viscosity: Method) -> float:
    """Where a fit's activation energy has risen a tenth above its least, which a cool liquid's does not."""
    least, kelvin = math.inf, viscosity.low
    while kelvin + 2 < viscosity.high:
        energy = (viscosity.logarithm(kelvin) - viscosity.logarithm(kelvin + 2)) * kelvin**2
        if not energy < 1.1 * least:
            return kelvin
        least, kelvin = min(least, energy), kelvin + 2
    return viscosity.high


def _iapws_viscosity() -> Method:
    """Water's, by the international formulation itself. thermo's fit of it is 0.4 % low at 0 °C."""
    from chemicals.iapws import iapws95_rhol_sat, iapws95_Tc
    from chemicals.viscosity import mu_IAPWS

    return Method("IAPWS", 273.15, iapws95_Tc, lambda kelvin: mu_IAPWS(kelvin, iapws95_rhol_sat(kelvin)))


def _perry_heat_capacity(cas: str) -> list[Method]:
    """Perry's table 2-153, in J/(kmol·K), which `chemicals` has and `thermo` does not use."""
    from chemicals import heat_capacity

    table = getattr(heat_capacity, "Cp_data_Perry_Table_153_100", None)
    if table is None or cas not in table.index:
        return []

    def method(row: Mapping[str, float]) -> Method:
        factors = [float(row[letter]) / chemical(cas).MW for letter in "ABCDE"]
        low, high = float(row["Tmin"]), float(row["Tmax"])
        return Method("DIPPR_PERRY_8E", low, high, lambda kelvin: sum(c * kelvin**n for n, c in enumerate(factors)))

    return [method(row) for _, row in table.loc[[cas]].iterrows()]


def _crc_density(cas: str) -> list[Method]:
    """The CRC Handbook's. Its superscript temperature has run into the number: 855.220 is 855.2 kg/m³ at 20 °C."""
    from chemicals import miscdata

    density = float(miscdata.CRC_organic_data["rho"].get(cas, math.nan))
    celsius = round(density * 1000) % 100 if math.isfinite(density) else None
    melting = melting_point(cas)
    if celsius not in (20, 25) or melting is None or melting.kelvin > 273.15 + celsius:
        return []
    return [Method("CRC_ORG", 273.15 + celsius, 273.15 + celsius, lambda _: density)]


def search(identifier: str) -> Compound | None:
    """The library's entry for a CAS number, an InChI or the like; None if it has none."""
    from chemicals import identifiers

    try:
        return identifiers.search_chemical(identifier) or None
    except Exception:  # chemicals raises several kinds for text that it cannot read
        return None


def search_name(name: str) -> Compound | None:
    """The entry that has this name or synonym. The text is never read as a formula."""
    from chemicals.identifiers import pubchem_db

    joined = name.replace(" ", "")
    spellings = [s for text in (name, joined, joined.replace("-", "")) for s in (text, text.lower())]
    found = (pubchem_db.search_name(spelling, autoload) for autoload in (False, True) for spelling in spellings)
    return next(filter(None, found), None)


def search_smiles(text: str) -> Compound | None:
    from chemicals.identifiers import pubchem_db

    may_be_smiles = re.fullmatch(r"(Cl|Br|[BCNOPSFIcnos\d()=#]|\[[^]]+\])+", text)
    return (pubchem_db.search_smiles(text) or None) if may_be_smiles else None


def isomers(text: str) -> list[Compound]:
    """Every entry with this formula; none if the text is not a formula."""
    from chemicals.elements import serialize_formula
    from chemicals.identifiers import pubchem_db

    if not re.fullmatch(r"([A-Z][a-z]?|[\d()])+", text):
        return []
    try:
        formula = serialize_formula(text)
    except Exception:  # as in `search`
        return []
    return [entry for entry in pubchem_db if entry.formula == formula]


def is_industrial(cas: str) -> bool:
    """Whether DIPPR lists it."""
    return cas in _industrial()


@cache
def _industrial() -> set[str]:
    from chemicals.identifiers import dippr_compounds

    return dippr_compounds()


def handbook_names(cas: str) -> list[str]:
    """What the edited tables of Perry, Poling, the CRC Handbook and others call a substance."""
    from chemicals import heat_capacity, interface, miscdata, viscosity

    tables = (
        miscdata.CRC_organic_data,
        miscdata.CRC_inorganic_data,
        heat_capacity.CRC_standard_data,
        heat_capacity.Cp_data_Poling,
        viscosity.mu_data_Perrys_8E_2_313,
        viscosity.mu_data_VDI_PPDS_7,
        interface.sigma_data_Jasper_Lange,
    )
    cells = [str(cell) for table in tables if cas in table.index for cell in table.loc[[cas]].iloc[:, 0]]
    # Some give two, as "ethanoic acid (acetic acid)".
    return [name for cell in cells for name in (cell, *re.split(r"\s+\(", cell.strip().removesuffix(")")))]
