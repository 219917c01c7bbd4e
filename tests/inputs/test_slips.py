"""Quantities that Pint alone would read as something that nobody meant."""

import random

import pytest
from support import run

import mureactor
from mureactor import InputError, load
from mureactor.engine.solving import solve
from mureactor.flowsheets import flowsheet_named, flowsheet_names
from mureactor.inputs.differences import is_difference
from mureactor.inputs.quantities import parse_quantity, to_si
from mureactor.inputs.tables import read_table
from mureactor.studies.requirements import read_requirements
from mureactor.studies.sweep_ranges import read_ranges
from mureactor.studies.tolerances import read_tolerances


@pytest.mark.parametrize(
    ("text", "unit", "meant"),
    [
        ("200 MM", "mol/m^3", '"mM"'),
        ("200 MM", "m", '"mm"'),
        ("5 Mm", "m", '"mm"'),
        ("1 ML/min", "m^3/s", '"mL/min"'),
        ("1 ML/MIN", "m^3/s", '"mL/min"'),
        ("1 mL/Min", "m^3/s", '"mL/min"'),
        ("2 MG", "kg", '"mg"'),
        ("2 Mg/L", "kg/m^3", '"mg/L"'),
        ("998 Mg/m^3", "kg/m^3", '"kg/m^3" or "mg/m^3"'),
        ("2 MPA", "Pa", '"MPa" or "mPa"'),
        ("2 Mbar", "Pa", '"mbar"'),
        ("3 Mmol/L", "mol/m^3", '"mmol/L"'),
        ("1 MPa·s", "Pa*s", '"mPa*s"'),
        ("72 MN/m", "N/m", '"mN/m"'),
        ("72 MJ/m^2", "N/m", '"mJ/m^2"'),
        ("600 MW/(m*K)", "W/(m*K)", '"mW/(m*K)"'),
        ("5 PM", "mol/m^3", '"p" for pico'),
    ],
)
def test_a_capitalised_prefix_is_refused_with_what_to_write(text, unit, meant):
    with pytest.raises(InputError) as refusal:
        to_si(text, unit)
    assert meant in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("2 MPa", 2e6), ("2 MPag", 2_101_325), ("2 mM", 2), ("2 M", 2000), ("2 MJ/kmol", 2000), ("2 MW/m^3", 2e6)],
        *[("2 M-1 s-1", 2e-3), ("2 MN/m^2", 2e6), ("2 MPa*s/m^3", 2e6), ("2 P", 0.2), ("2 megagram", 2000)],
        *[("1/16 in", 0.0254 / 16), ("3/32 inch", 0.0254 * 3 / 32), ("1/2 h", 1800), ("1/60 1/s", 1 / 60)],
        *[("1/2 mm", 5e-4), ("1/4 mm", 2.5e-4), ("1/2 cm", 5e-3), ("3/16 mm", 3e-3 / 16), ("18/60 1/s", 0.3)],
        *[("10/60 mL/min", 1e-6 / 360), ("100/60 L/mol/s", 1e-3 / 0.6), ("0.9978 Mg/m^3", 997.8), ("1 Mg m⁻³", 1e3)],
        *[("2/3", 2 / 3), ("21/79", 21 / 79), ("1e-3 m", 1e-3), ("2 s-1", 2)],
    ],
)
def test_real_capitals_and_fractions_are_read(text, value):
    assert parse_quantity(text)[0] == pytest.approx(value, rel=1e-12)


def test_no_letter_case_changes_the_size_of_a_unit():
    generator, refused = random.Random(1), 0
    units = "mm mL/min mg/L mmol/L mM mbar mPa*s mN/m ms mm/s mm^2/s L/(mmol*min) pL pM mmHg mmol/(g*h)"
    for unit in units.split():
        right, si_unit = parse_quantity(f"2 {unit}")
        for _ in range(25):
            typed = "".join(generator.choice([letter, letter.swapcase()]) for letter in unit)
            try:
                assert to_si(f"2 {typed}", si_unit) == pytest.approx(right), typed
            except InputError:
                refused += 1
    assert refused > 200


def test_a_sieve_cut_is_never_a_number():
    generator = random.Random(2)
    for _ in range(300):
        low, high = sorted(generator.sample([0.5, 2, 4, 25, 45, 63, 90, 125, 250], 2))
        sign, unit = generator.choice(["/", " / ", "-", " – ", "..", " to "]), generator.choice(["um", " µm", " mm"])
        with pytest.raises(InputError, match=f'sieve cut.*"{(low + high) / 2:g} '):
            to_si(f"{low}{generator.choice(['', unit])}{sign}{high}{unit}", "m")


@pytest.mark.parametrize(("slip", "words"), [("2 Mm", "mega"), ("63/90 um", "sieve cut"), ("63-90 um", "sieve cut")])
def test_every_route_refuses_a_slip(slip, words, tmp_path):
    (tmp_path / "runs.csv").write_text(f"bed.length,conversion\n1 mm,0.7\n{slip},0.8\n")
    routes = [
        ["simulate", "--set", f"bed.length={slip}"],
        ["simulate", "--set", f"parameters.size={slip}"],
        ["sweep", "--vary", f"bed.length=1 mm,{slip}"],
        ["sweep", "--vary", f"bed.length={slip}..3 mm:3"],
        ["tolerance", "--set", f"tolerance.bed.length={slip}"],
        ["optimise", "--set", f'optimise.vary.bed.length=["1 um", "{slip}"]', "--set", "optimise.maximise=conversion"],
        ["fit", tmp_path / "runs.csv"],
    ]
    for command, *arguments in routes:
        done = run(command, "copper-bed", *arguments)
        assert done.status == 2 and words in done.err, (arguments, done.err)


@pytest.mark.parametrize(
    ("setting", "words"), [({"bed.liquid_holdup": "0.4-0.6"}, "range"), ({"bed.dispersion": "2 Mm^2/s"}, "mega")]
)
def test_a_closure_is_no_way_round(setting, words):
    with pytest.raises(InputError, match=words):
        load("copper-bed", setting)


def test_a_cell_may_be_a_fraction_of_an_inch(tmp_path):
    (tmp_path / "runs.csv").write_text("d\n1/16 in\n")
    assert read_table(tmp_path / "runs.csv", {"d": "m"}).columns["d"] == pytest.approx([0.0254 / 16])


def test_names_that_are_differences():
    differences = (
        "dP dp dT DP dTad dT_max dT0 deltaP Delta_T ΔP Δp_bed pressure_drop PressureDrop P_drop T_rise dP_cell "
        "Tdiff TDiff diffP Pdiff Trise Ploss Pdrop drop max_drop drop_bed tempdrop dTemp dpmax deltat Tdelta dT_drop"
    )
    absolute = "T0 T_ref P0 P_in pressure T_drop drop_temperature depth dew_point Td P_sat T_delay inlet.pressure"
    absolute += " Tdrop dropT Tref Tmax Pmin dry_T T_diffuser Tad"
    assert [name for name in differences.split() if not is_difference(name)] == []
    assert [name for name in absolute.split() if is_difference(name)] == []


@pytest.mark.parametrize("name", flowsheet_names())
def test_every_pressure_is_absolute_or_a_difference(name):
    sheet = flowsheet_named(name)
    for spec in (*sheet.inputs, *sheet.outputs, *sheet.channel_outputs, *sheet.profiles):
        if spec.unit == "Pa":
            assert spec.difference != any(word in spec.meaning.lower() for word in ("absolute", "vapour")), spec.path


def test_a_gauge_limit_adds_an_atmosphere_only_to_an_absolute_pressure():
    limits = {"bed.pressure_drop": "<= 0.5 barg", "distributor.gas.supply_pressure": "<= 0.5 barg"}
    case = load("sog-chip", {"optimise.require": limits | {"separator.breakthrough_pressure": "<= 0.5 bar(g)"}})
    assert [limit.high for limit in read_requirements(case, solve(case))] == [50_000, 151_325, 50_000]


def test_a_users_own_difference_has_no_offset_on_any_route():
    written = {"dP": "0.5 barg", "P0": "0.5 barg", "dT": "10 °C", "T0": "10 °C"}
    case = load("copper-bed", {"parameters": written, "tolerance.parameters.P0": "0.1 barg"})
    assert [case.value(f"parameters.{name}") for name in written] == [50_000, 151_325, 10, 283.15]
    assert case.readings["parameters.dT"] == "10 K, a difference of temperature"
    assert case.readings["parameters.P0"] == "151325 Pa, an absolute pressure"
    assert read_ranges(case, {"parameters.dP": "0 barg..1 barg:3"})[0].values == [0, 50_000, 100_000]
    assert read_tolerances(case) == {"parameters.P0": 10_000}
    assert "parameters.dT" not in case.with_values({"parameters.dT": 12}).readings


@pytest.mark.parametrize("table", ["pressure_drop [barg]\n{}\n{}\n", "pressure_drop\n{} barg\n{} barg\n"])
def test_a_drop_that_was_measured_by_gauge_fits(table, tmp_path):
    drop = mureactor.simulate("copper-bed", {"bed.length": "2 mm"})["pressure_drop"] / 1e5
    (tmp_path / "runs.csv").write_text(table.format(drop * 1.001, drop * 0.999))
    fitted = mureactor.fit("copper-bed", tmp_path / "runs.csv", {"fit": {"parameters": ["bed.length"]}})
    assert fitted.parameters["bed.length"]["value"] == pytest.approx(2e-3, rel=1e-3)


def test_a_formula_fits_a_column_of_differences(tmp_path):
    (tmp_path / "case.toml").write_text('flowsheet = "formula"\nformula.dP = "c * dT"\nparameters.c = "1 Pa/K"\n')
    (tmp_path / "runs.csv").write_text("dT [°C],dP [barg]\n10,0.1\n20,0.2\n30,0.3\n")
    fitted = mureactor.fit(tmp_path / "case.toml", tmp_path / "runs.csv")
    assert fitted.parameters["parameters.c"]["value"] == pytest.approx(1000)
    assert sum("as a difference" in warning["message"] for warning in fitted.warnings) == 2


@pytest.mark.parametrize(("text", "unit"), [("20/25 °C", "K"), ("293/298 K", "K"), ("40/60 %", ""), ("1 s/2 s", "s")])
def test_a_plain_range_is_no_fraction(text, unit):
    with pytest.raises(InputError, match="range"):
        to_si(text, unit)


def test_a_small_fraction_is_a_sieve_cut_only_for_particles():
    case = load("copper-bed", {"bed.length": "1/2 mm", "bed.particle_diameter": "1/256 in"})
    assert case.value("bed.length") == 5e-4
    for command in (["simulate", "--set"], ["sweep", "--vary"]):
        done = run(command[0], "copper-bed", command[1], "bed.particle_diameter=1/8 mm")
        assert done.status == 2 and "sieve cut" in done.err and "0.125 mm" in done.err


def test_a_density_in_megagrams_is_read_if_anything_is_so_dense(tmp_path):
    assert load("copper-bed", {"liquid.density": "0.9978 Mg/m^3"}).value("liquid.density") == 997.8
    (tmp_path / "runs.csv").write_text("rho [Mg/m3]\n0.9978\n")
    assert read_table(tmp_path / "runs.csv", {"rho": "kg/m^3"}).columns["rho"] == pytest.approx([997.8])
    (tmp_path / "runs.csv").write_text("rho [Mg/m3]\n998\n")
    with pytest.raises(InputError, match="mega"):
        read_table(tmp_path / "runs.csv", {"rho": "kg/m^3"})
