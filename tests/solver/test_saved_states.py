"""A state that IDAES saves comes back on its own mesh, or is refused."""

import json
import math

import pytest
from idaes.core.util import StoreSpec, from_json, to_json
from pyomo.dae import ContinuousSet, DAE_Error, DerivativeVar
from pyomo.environ import Constraint, TransformationFactory, Var, value
from small_flowsheets import bed, bubbles, cooler, outcome

from mureactor import InputError
from mureactor.solver.axis import Mesh
from mureactor.solver.radius import Grading

SPECS = {
    "default": StoreSpec(),
    "value": StoreSpec.value(),
    "free": StoreSpec.value(only_not_fixed=True),
    "fixed": StoreSpec.value_isfixed(only_fixed=False),
    "active": StoreSpec.value_isfixed_isactive(only_fixed=False),
}
FAST = {"elements": 8, "constant": 8.0, "heat": -1e5, "thermal": "adiabatic"}


def saved(model, spec=None):
    return json.loads(to_json(model, wts=spec, return_json_string=True))


def without_mesh(state):
    """As the first release wrote it."""
    if not isinstance(state, dict):
        return state
    return {key: without_mesh(part) for key, part in state.items() if key != "saved_mesh"}


def porous(nodes):
    return bed(4, 0.5, "catalyst", pore_diffusivity=1e-9, ksa=1.0, radial_nodes=nodes)


def assert_decays(unit, constant):
    """Along the whole profile, and in the integral that the edges weight."""
    for z in unit.mesh.points:
        wanted = 100 * math.exp(-2 * constant * value(unit.mesh.position(z)))
        assert value(unit.concentration(z, "A")) == pytest.approx(wanted, abs=0.1)
    assert value(unit.extent["decay"]) == pytest.approx(1e-6 * (1 - math.exp(-2 * constant)), rel=1e-4)


@pytest.fixture(scope="module")
def moved():
    model = bed(**FAST)
    edges = model.fs.unit.mesh.present_mesh().edges
    assert outcome(model)[0] and abs(model.fs.unit.mesh.present_mesh().edges - edges).max() > 0.05
    return model


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_moved_edges_come_back_with_the_profiles(moved, spec):
    fresh = bed(**FAST)
    from_json(fresh, saved(moved, spec), wts=spec)
    assert_decays(fresh.fs.unit, 8.0)


def test_a_state_of_the_first_release_loads_and_solves(moved):
    fresh = bed(**FAST)
    from_json(fresh, without_mesh(saved(moved)))
    assert_decays(fresh.fs.unit, 8.0)
    assert outcome(fresh)[0]


def test_a_clone_has_a_mesh_of_its_own(moved):
    original = bed(**FAST)
    edges, twin = original.fs.unit.mesh.saved(), original.clone()
    from_json(twin, saved(moved, SPECS["value"]), wts=SPECS["value"])
    assert_decays(twin.fs.unit, 8.0)
    assert original.fs.unit.mesh.saved() == edges


@pytest.mark.parametrize("build", [bed, lambda size: bubbles(elements=size), cooler, porous])
def test_another_mesh_is_refused(build):
    models = build(2), build(4)
    for source, target in (models, models[::-1]):
        for spec in SPECS.values():
            with pytest.raises(InputError, match=r"fs.unit has [24] (elements|radial_nodes), and the saved state has"):
                from_json(target, saved(source, spec), wts=spec)


@pytest.mark.parametrize("build", [bed, pytest.param(porous, marks=pytest.mark.slow)])
@pytest.mark.parametrize("sizes", [(4, 8), (8, 4)])
def test_another_mesh_is_refused_by_its_parameters_alone(build, sizes):
    source, reference = map(build, sizes)
    only_fixed = StoreSpec.value_isfixed_isactive(only_fixed=True)
    for state, spec in ((without_mesh(saved(source)), None), (saved(source, only_fixed), only_fixed)):
        target = build(sizes[1])
        with pytest.raises(InputError, match="saved state"):
            from_json(target, state, wts=spec)
    # Whoever carries on regardless gets the right answer or none.
    if outcome(target)[0] and outcome(reference)[0]:
        found, wanted = (value(own.fs.unit.liquid_outlet.conc_mol_comp[0, "A"]) for own in (target, reference))
        assert found == pytest.approx(wanted, rel=1e-3)


def test_the_places_of_radial_nodes_come_back():
    source, target = porous(4), porous(4)
    axis = source.fs.unit.mesh
    axis.use(Mesh(axis.present_mesh().edges, grading=Grading(2.0, (0.1, 0.3))))
    from_json(target, saved(source, SPECS["value"]), wts=SPECS["value"])
    assert [own.value for own in target.fs.unit.mesh.settings] == [own.value for own in axis.settings]


def test_edges_that_a_user_sets_must_span_the_unit_in_order():
    model = bed(4)
    edge = model.fs.unit.axis.edge
    with pytest.raises(InputError, match="run from 0 to 1"):
        edge[4] = 0.5
    edge[1] = 0.6
    is_optimal, message = outcome(model)
    assert not is_optimal and "must rise from 0 to 1" in message
    edge[1] = 0.25
    assert outcome(model)[0]
    assert_decays(model.fs.unit, 0.5)


@pytest.mark.parametrize("method", ["dae.collocation", "dae.finite_difference"])
def test_a_users_own_discretisation_leaves_the_units_alone(method):
    model = bed()
    model.t = ContinuousSet(bounds=(0, 1))
    model.y = Var(model.t)
    model.slope = DerivativeVar(model.y)
    model.rise = Constraint(model.t, rule=lambda m, t: m.slope[t] == 2 if t else m.y[t] == 0)
    with pytest.raises(DAE_Error):
        TransformationFactory(method).apply_to(model.clone(), nfe=10)
    TransformationFactory(method).apply_to(model, wrt=model.t, nfe=10)
    assert outcome(model)[0] and value(model.y[1]) == pytest.approx(2)
    assert_decays(model.fs.unit, 0.5)
