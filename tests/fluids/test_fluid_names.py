import pytest
from support import codes, run

from mureactor import InputError, load, simulate
from mureactor.fluids import identify, library, vocabulary

NAMED = {"liquid.density": None, "liquid.viscosity": None}


@pytest.mark.parametrize(
    ("formula", "smiles", "names"),
    [
        ("C4H8O", "C1CCOC1", "THF; thf; Tetrahydrofuran; oxolane; dry THF; 109-99-9; CAS 109-99-9"),
        ("CH2Cl2", "C(Cl)Cl", "DCM; ch2cl2; CH₂Cl₂; methylene chloride"),
        ("C3H8O", "CC(C)O", "IPA; iPrOH; i-PrOH; isopropyl alcohol; propan-2-ol; iso-propanol"),
        ("C2H3N", "CC#N", "ACN; MeCN; mecn; CH3CN; CC#N; acetonitrile (HPLC grade)"),
        ("C4H8O2", "CCOC(=O)C", "EtOAc; ETOAC; ethyl acetate"),
        ("C5H10O", "CC1CCCO1", "2-MeTHF; 2‑methf; MeTHF"),
        ("C5H9NO", "CN1CCCC1=O", "NMP; N-methyl-2-pyrrolidone"),
        ("C2H6O", "CCO", "EtOH; C2H5OH; CCO; absolute ethanol; smiles=CCO; pubchem=702"),
        ("C3H8O2", "CC(CO)O", "PG; propylene glycol"),
        ("C7H8", "CC1=CC=CC=C1", "C7H8; PhMe; Toluene, anhydrous"),
        ("C8H10", "CC1=CC=CC=C1C", "o-xylene; ortho-xylene"),
        ("C8H18O", "CCCCCCCCO", "1-octanol; n-octanol; octanol"),
        ("C3H8O", "CCCO", "propanol"),
        ("C4H10O", "CCCCO", "butanol"),
        ("C5H12O", "CCCCCO", "pentanol"),
        ("C10H8", "C1=CC=C2C=CC=CC2=C1", "naphthalene"),
        ("H2O", "O", "water; h2o; water (H2O); deionised water; DI water"),
        ("H2O4S", "OS(=O)(=O)O", "sulphuric acid; H2SO4"),
    ],
)
def test_a_liquid_as_a_laboratory_writes_it(formula, smiles, names):
    for name in names.split("; "):
        substance = identify(name, "liquid")
        entry = library.search(substance.cas)
        assert (entry.formula, entry.smiles, substance.is_unconfirmed) == (formula, smiles, False), name


@pytest.mark.parametrize(
    ("name", "formula"),
    [("n2", "N2"), ("Nitrogen gas", "N2"), ("co2", "CO2"), ("CO", "CO"), ("HE", "He"), ("HCl", "ClH"), ("h2", "H2")],
)
def test_a_gas_as_a_laboratory_writes_it(name, formula):
    substance = identify(name, "gas")
    assert (library.search(substance.cas).formula, substance.is_unconfirmed) == (formula, False)


def test_each_number_of_the_vocabulary_is_that_of_its_name():
    def letters(name):
        return "".join(filter(str.isalnum, name.lower()))

    for cas, names in vocabulary.SUBSTANCES.items():
        entry, names = library.search(cas), names.split("; ")
        assert letters(names[0]) in map(letters, [*entry.synonyms, *library.handbook_names(cas)]), cas
        assert {identify(name, "gas").cas for name in names} == {entry.CASs}


MIXTURES = (
    "petroleum ether; pet. ether; benzine; PEG; peg400; polyethylene glycol; polystyrene; PDMS; silicone oil; brine; "
    "saline; hexanes; heptanes; hydrochloric acid; HCl; 1 M HCl; hydrobromic acid; ammonia solution; aqueous ammonia; "
    "ammonium hydroxide; formalin; vinegar; bleach; caustic soda; oleum; denatured alcohol; ethanol 96%; "
    "water/ethanol; natural gas; LPG; water gas; liquid paraffin; Dowtherm A; Tween 20; FC-40; 8030-30-6; air"
)


@pytest.mark.parametrize("name", MIXTURES.split("; "))
def test_a_mixture_is_refused(name):
    with pytest.raises(InputError, match=r"liquid\.fluid.*only pure substances.*give the properties"):
        load("copper-bed", {"liquid.fluid": name, **NAMED})


@pytest.mark.parametrize(
    ("name", "candidates"),
    [
        ("Cl", ["chlorine", "hydrogen chloride"]),
        ("N", ["nitrogen", "ammonia"]),
        ("C3H8O", ["1-propanol", "2-propanol", "methoxyethane"]),
        ("C2H6O", ["ethanol", "dimethyl ether"]),
        ("C6H12", ["cyclohexane", "more"]),
        ("CH3NC", ["acetonitrile", "isocyanomethane"]),
        ("DME", ["1,2-dimethoxyethane", "dimethyl ether"]),
        ("xylene", ["o-xylene", "p-xylene"]),
        ("ethanol (methanol)", ["64-17-5", "67-56-1"]),
    ],
)
def test_an_ambiguous_name_is_refused_with_its_candidates(name, candidates):
    done = run("simulate", "copper-bed", "--set", f"gas.fluid={name}", "--set", "gas.viscosity=")
    assert done.status == 2
    assert all(words in " ".join(done.err.split()) for words in ["gas.fluid", "ambiguous", *candidates]), done.err


@pytest.mark.parametrize("name", [" ", "123", "{x}", "((((", "C99999999", "ClCCl", "dry", "1-1-1", "x" * 5000])
def test_text_that_names_nothing_is_refused(name):
    with pytest.raises(InputError, match="not a fluid"):
        identify(name, "liquid")


def test_a_slip_of_the_pen_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "toluene"'):
        identify("tolune", "liquid")


@pytest.mark.parametrize(("name", "cas"), [("Fridex", "107-21-1"), ("Jaysol", "64-17-5")])
def test_a_synonym_that_no_handbook_bears_out_is_warned_of(name, cas):
    warnings = dict(load("copper-bed", {"liquid.fluid": name, **NAMED}).warnings)
    assert name in warnings["fluid_synonym"] and cas in warnings["fluid_synonym"]


def test_a_substance_that_is_sold_in_water_is_said_to_be_pure():
    assert "fluid_pure" in codes(simulate("copper-bed", {"liquid.fluid": "H2O2", **NAMED}))


def test_the_case_tells_what_each_name_became():
    readings = load("copper-bed", {"liquid.fluid": "DCM", "gas.fluid": "Air"}).readings
    assert readings["liquid.fluid"] == "dichloromethane (CAS 75-09-2)"
    assert readings["gas.fluid"].startswith("dry air")


@pytest.mark.parametrize("name", ["xylene", "hexanes", "PEG", "formalin", "hydrochloric acid", "my feed"])
def test_a_name_that_supplies_nothing_may_be_a_label(name):
    result = simulate("copper-bed", {"liquid.fluid": name, "gas.fluid": "syngas"})
    assert dict(result) == pytest.approx(dict(simulate("copper-bed")))
    liquid, gas = (warning["message"] for warning in result.warnings if warning["code"] == "fluid_label")
    assert name in liquid and "boiling and freezing go unchecked" in liquid and "boiling" not in gas
    with pytest.raises(InputError, match=r"liquid\.fluid"):
        load("copper-bed", {"liquid.fluid": name, "liquid.viscosity": None})
