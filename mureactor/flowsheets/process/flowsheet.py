"""The keys and the results of `process`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mureactor.cases.case import Case
from mureactor.cases.offers import Cooling, Diagram, Hydraulics, Stream
from mureactor.cases.schema import PARAMETERS, Input, Output
from mureactor.cases.unchecked import UncheckedCase
from mureactor.flowsheets.base import Flowsheet
from mureactor.inputs.case_file import CaseText
from mureactor.process import coolant, reactor_keys, separators, unit_types
from mureactor.process.chemistry.reading import local_names
from mureactor.process.plan import ProcessPlan, read_plan
from mureactor.process.stream_keys import STREAM

_COMMON = (
    Input("temperature", "K", "Of every feed and isothermal unit that gives none", None),
    Input("outlet_pressure", "Pa", "Absolute pressure of the streams that no unit takes", "101.325 kPa"),
    reactor_keys.KEY_REACTANT,
    *reactor_keys.FLUIDS,
    separators.CONTACT_ANGLE,
    *coolant.COOLANT.inputs,
    *reactor_keys.CHEMISTRY,
    PARAMETERS,
)
_FEED_KEYS = {spec.path: spec for phase in ("gas", "dispersed", "liquid") for spec in unit_types.FEEDS[phase]}
# A rig has many units, so only these of each are among its headline results.
_HEADLINES = ("conversion.*", "pressure_drop", "residence_time", "hot_spot.temperature", "cooling.margin", "load")
_OF_A_UNIT = (
    *reactor_keys.OUTPUTS,
    Output("inlet.duty", "W", "Heat that brings its feeds to its temperature, where the heat capacity is known"),
    *(replace(spec, path=spec.path.removeprefix("separator.")) for spec in separators.OUTPUTS),
)


class ProcessFlowsheet(Flowsheet):
    name = "process"
    summary = "Your own rig: feeds, channels, beds, tanks, separators and splitters, joined by streams, with recycles"
    model = "mureactor.flowsheets.process.model"
    hydraulics, cooling = Hydraulics(("feeds.*.flow",)), Cooling("units.*.")
    inputs = (
        *_COMMON,
        *(replace(spec, path=f"feeds.*.{path}") for path, spec in sorted(_FEED_KEYS.items())),
        *(replace(spec, path=f"units.*.{spec.path}") for spec in unit_types.EVERY_UNIT),
    )
    unit_types = {kind: unit_types.unit_inputs("*", kind) for kind in unit_types.KEYS}  # noqa: RUF012
    outputs = (
        *(replace(s, meaning=s.meaning.replace("all channels", "the process")) for s in reactor_keys.OUTFLOW),
        Output("outlet.liquid_flow", "m^3/s", "All liquid that leaves"),
        Output("outlet.dispersed_flow", "m^3/s", "All dispersed liquid that leaves"),
        Output("outlet.temperature", "K", "Of all liquid that leaves, mixed; with none, of all gas"),
        Output("pressure_drop", "Pa", "From the feed at the highest pressure to the outlet", headline=True),
        Output("inlet.pressure", "Pa", "Absolute pressure of that feed"),
        Output("key_reactant", None, "What yields refer to"),
        *(replace(spec, path=f"units.*.{spec.path}", headline=spec.path in _HEADLINES) for spec in _OF_A_UNIT),
        *(replace(spec, path=f"streams.{name}.{spec.path}") for name in ("*", "*.*") for spec in STREAM),
    )
    channel_outputs = tuple(replace(spec, path=f"units.*.{spec.path}") for spec in reactor_keys.CHANNEL_OUTPUTS)
    profiles = reactor_keys.PROFILES

    def inputs_for(self, text: CaseText) -> Sequence[Input]:
        feeds = (unit_types.feed_inputs(name, phase) for name, phase in unit_types.feed_phases(text).items())
        units = (unit_types.unit_inputs(name, kind) for name, kind in unit_types.unit_kinds(text).items())
        return [*_COMMON, *(spec for own in (*feeds, *units) for spec in own)]

    def local_names(self, text: CaseText) -> Collection[str]:
        return local_names(text)

    def prepare(self, case: UncheckedCase) -> ProcessPlan:
        return read_plan(case)

    def hydraulics_of(self, case: Case) -> Hydraulics | None:
        """The ways in which a flow can split over channels are known only where one unit takes all of it."""
        units, whole = case.plan.units, self.hydraulics
        own = units[0].keys.prefix if len(units) == 1 and len(case.plan.feeds) == 1 else ""
        if whole is None or f"{own}channels" not in case.values:
            return whole
        return replace(
            whole,
            is_one_feed=True,
            channels=f"{own}channels",
            drop=f"{own}pressure_drop",
            distributor=f"{own}distributor",
        )

    def diagram_of(self, case: Case) -> Diagram:
        rig, units = case.plan.rig, {}
        for unit in case.plan.units:
            count = case.channel_count(unit.keys.prefix)
            units[unit.node.name] = f"({unit.node.kind})" if count == 1 else f"({count} {unit.node.kind}s)"
        streams = [
            Stream(
                name,
                giver.name,
                rig.taker[name].name if name in rig.taker else "",
                rig.phases[name],
                name in rig.pumped,
            )
            for name, giver in rig.giver.items()
        ]
        return Diagram(units, tuple(streams))


FLOWSHEET = ProcessFlowsheet()
