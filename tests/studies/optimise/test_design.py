import math

import pytest
from support import codes

import mureactor
from mureactor import InputError, SolveError
from mureactor.studies.design import layout

SCCM = 101325 * 1e-6 / 60 / (8.314462618 * 273.15)


@pytest.fixture(scope="module")
def chip():
    return mureactor.design("sog-design")


def test_the_throughput_takes_every_channel(chip):
    count, flow = chip.design["channels"], chip.design["gas.flow"]
    assert flow * (count - 1) / count < 175 * SCCM <= flow


def test_the_chip_keeps_the_rules_of_the_procedure(chip):
    sized = chip.design
    assert sized["bed.length"] == pytest.approx(1.18 * chip["layout.best_length"])
    pitch = sized["bed.particle_diameter"] + chip["layout.throat"]
    assert 1 - math.pi * sized["bed.particle_diameter"] ** 2 / (2 * math.sqrt(3) * pitch**2) == pytest.approx(0.4)
    assert chip["layout.throat"] == pytest.approx(20e-6)
    assert sized["bed.width"] >= 8 * pitch * (1 - 1e-12)
    for phase in ("gas", "liquid"):
        assert 3 <= chip[f"distributor.{phase}.pressure_ratio"] <= 3.1
        assert chip[f"distributor.{phase}.supply_pressure"] <= 400e3
    assert sized["separator.pressure_difference"] == pytest.approx(0.073 / 25e-6)
    one_pore = math.pi * 25e-6**4 * sized["separator.pressure_difference"] / (128 * 7.5e-3 * 300e-6)
    assert sized["separator.pores"] == math.ceil(7.4e-6 / 60 / one_pore)
    assert chip["cooling.duty"] == pytest.approx(chip["heat_release"] + 0.0185 * 27, rel=1e-4)
    assert chip["cooling.margin"] >= 0 and chip["cooling.pressure_drop"] <= 69e3
    assert sized["cooling.length"] < chip["layout.die_width"]
    assert sized["cooling.channels"] * 450e-6 < chip["layout.die_length"]
    assert chip["singlet_yield"] >= 0.78 and chip["chlorine_conversion"] >= 0.95


def test_the_saved_design_simulates_and_designs_to_the_same_chip(chip, tmp_path):
    chip.save(tmp_path)
    assert mureactor.simulate(tmp_path / "design.toml")["singlet_flow"] == pytest.approx(chip["singlet_flow"], rel=1e-7)
    assert mureactor.design(tmp_path / "design.toml").design == pytest.approx(chip.design, rel=1e-2)


@pytest.mark.parametrize(("wanted", "viscosity"), [(1e-7, 7.5), (5e-5, 1), (2e-4, 20)])
def test_a_wanted_singlet_flow_is_met_with_no_channel_to_spare(wanted, viscosity):
    result = mureactor.design(
        "sog-chip", {"design.singlet_flow": f"{wanted} mol/s", "liquid.viscosity": f"{viscosity} cP"}
    )
    count = result.design["channels"]
    assert result["singlet_flow"] * (count - 1) / count < wanted <= result["singlet_flow"]
    assert result["singlet_yield"] >= 0.85 and result["distributor.liquid.supply_pressure"] <= 400e3


def test_a_required_load_is_met_with_no_pore_to_spare():
    result = mureactor.design("sog-design", {"optimise.require.separator.load": "<= 0.05"})
    pores = result.design["separator.pores"]
    assert result["separator.load"] <= 0.05 < result["separator.load"] * pores / (pores - 1)


def test_a_requirement_that_the_procedure_does_not_size_for_is_reported():
    assert "requirement_missed" in codes(mureactor.design("sog-design", {"optimise.require.heat_release": "<= 1 W"}))


def test_posts_meet_the_figures_for_the_published_bed():
    assert layout.posts_for(0.40, 70e-6, 1e-6).throat == pytest.approx(16e-6, rel=0.01)
    assert layout.Posts(70e-6, 90e-6).count(650e-6 * 6.1e-3) == pytest.approx(570, rel=0.01)
    assert layout.side_by_side(8.5e-3, 300e-6, 150e-6) == 19


@pytest.mark.parametrize(
    ("case", "settings", "kind", "message"),
    [
        ("copper-bed", {}, InputError, "use `optimise`"),
        ("sog-design", {"design.gas_flw": "1 sccm"}, InputError, 'Did you mean "gas_flow"'),
        ("sog-design", {"design.gas_flow": "1e9 sccm"}, InputError, "channels, and the limit"),
        ("sog-design", {"temperature": None}, InputError, "isothermal"),
        ("sog-design", {"bed.voidage": 0.05}, InputError, "hexagonal"),
        ("sog-design", {"liquid.contact_angle": "100 deg"}, InputError, "must wet the pores"),
        ("sog-design", {"cooling.inlet_temperature": "270 K"}, SolveError, "cannot be cooled"),
        ("sog-design", {"design.chiller_limit": "10 Pa"}, SolveError, "cannot be cooled"),
    ],
)
def test_refuses(case, settings, kind, message):
    with pytest.raises(kind, match=message):
        mureactor.design(case, settings)
