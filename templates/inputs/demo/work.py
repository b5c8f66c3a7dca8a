"""The work of the demo plant: an invented final assembly line, as chains of steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from taktline.model.tables import ConstraintType

MECHANIC, ELECTRICIAN, AVIONICS, INSPECTOR = "Mechanic", "Electrician", "Avionics", "Inspector"
NDT = "NDT inspector"
FUSELAGE, WING, SYSTEMS = "S40 Fuselage join", "S50 Wing join", "S60 Systems test"
STANDARD, LONG_RANGE = "Standard", "Long range"

# In build order: each product's variant, and the station that it enters as the demo starts.
PRODUCTS = {
    "101": (STANDARD, SYSTEMS),
    "102": (STANDARD, WING),
    "103": (LONG_RANGE, FUSELAGE),
    "104": (STANDARD, None),
    "105": (LONG_RANGE, None),
}


@dataclass(frozen=True)
class Step:
    """A work order of a chain. `{}` in its text stands for the area; `hours` is its workload.

    With no profile it runs by the clock, and with no hours either, it is a milestone. `link` is its
    rule to the step before, with a lag; `modes` are crew sizes with their hours and resources.
    """

    text: str
    hours: float = 0
    profile: str | None = None
    crew: tuple[int, int] = (1, 1)
    link: tuple[ConstraintType, str] | None = None
    modes: tuple[tuple[int, float, str], ...] = ()
    cells: Mapping[str, str | float] = field(default_factory=dict)
    delivery_days: int | None = None  # Its parts come so many days after the start.


class Chain(NamedTuple):
    """Steps done in order in each area. It follows the chains in `after`: in its own area where
    they have that one, else in all of theirs."""

    name: str
    areas: tuple[str, ...]
    steps: tuple[Step, ...]
    after: tuple[str, ...] = ()


_ONE_OR_TWO, _TWO, _TWO_OR_THREE = (1, 2), (2, 2), (2, 3)
_DRILL_JIG: dict[str, str | float] = {"Resources": "Drill jig: 1", "Setup": 1}
_SEALANT = {"Resources": "Sealant kit: 1"}
_POT_LIFE: tuple[ConstraintType, str] = ("max lag", "4 h elapsed")
_TRACKER = {"Resources": "Laser tracker: 1"}
_CRANE = {"Areas": "Crane"}
_TEST_RIG = {"Resources": "Test rig: 1"}

_FORWARD_JOINT = ("Forward crown", "Forward left skin", "Forward right skin")
_AFT_JOINT = ("Aft crown", "Aft left skin", "Aft right skin")
_CABINS = ("Forward cabin", "Centre cabin", "Aft cabin")
_HOLDS = ("Forward hold", "Aft hold")
_ROOTS = ("Left wing root", "Right wing root")
_TANKS = ("Left tank", "Right tank")
_GEAR_BAYS = ("Left gear bay", "Right gear bay", "Nose gear bay")
_WINGS = ("Left wing", "Right wing")
_ON_JACKS = {"Closes": "; ".join(_GEAR_BAYS), "Travels": "no", "Uninterrupted": "yes"}
_PRESSURISED = {"Closes": "; ".join(_CABINS + _HOLDS), "Also needs": f"{INSPECTOR}: 1"}
_LOADER: dict[str, str | float] = {"Not before": "8 h", "Variants": STANDARD}

# Areas that hold other than two operators.
AREA_CAPACITIES = {
    "Dock": 6,
    "Keel": 3,
    **dict.fromkeys(_CABINS + _ROOTS, 4),
    **dict.fromkeys(_TANKS, 1),
}

_FUSELAGE = (
    Chain("align", ("Dock",), (
        Step("Set fuselage sections on cradles", 6, MECHANIC, _TWO_OR_THREE),
        Step("Align sections by laser tracker", 4, MECHANIC, _TWO, cells=_TRACKER),
        Step("Check section alignment", 1, INSPECTOR, cells=_TRACKER),
        Step("Sections aligned", cells={"Due": "16 h"}),
    )),
    Chain("joint", _FORWARD_JOINT + _AFT_JOINT, (
        Step("Drill butt strap, {}", 11, MECHANIC, _ONE_OR_TWO, cells=_DRILL_JIG),
        Step("Deburr and clean holes, {}", 4, MECHANIC, _ONE_OR_TWO),
        Step("Apply interfay sealant, {}", 2, MECHANIC, cells=_SEALANT),
        Step("Rivet butt strap, {}", 13, MECHANIC, _TWO, link=_POT_LIFE),
        Step("Inspect rivets, {}", 2.5, INSPECTOR),
    ), after=("align",)),
    Chain("x-ray", ("Dock",), (
        Step("X-ray forward joint", 2, NDT, cells={"Closes": "Forward cabin; Forward hold"}),
        Step("X-ray aft joint", 2, NDT, cells={"Closes": "Aft cabin; Aft hold"}),
    ), after=("joint",)),
    Chain("floor", _CABINS, (
        Step("Fit floor beams, {}", 14, MECHANIC, (1, 3), cells={"Setup": 0.5}),
        Step("Fit seat rails, {}", 12, MECHANIC, _ONE_OR_TWO),
        Step("Inspect floor grid, {}", 3, INSPECTOR, link=("finish-finish", "1 h")),
        Step("Lay floor panels, {}", 11, MECHANIC, _ONE_OR_TWO),
    )),
    Chain("keel", ("Keel",), (
        Step("Splice keel beam", profile=MECHANIC, modes=((2, 9, ""), (3, 5, "Drill jig: 1"))),
        Step("Seal keel splice", 3, MECHANIC, cells={"Resources": "Sealant kit: 2"}),
        Step("Cure keel sealant under heat", 12, cells={"Areas": "Heater"}),
        Step("Inspect keel splice", 3, INSPECTOR),
    ), after=("align",)),
    Chain("harness", (*_HOLDS, "Forward cabin", "Aft cabin"), (
        Step("Fit harness brackets, {}", 6, ELECTRICIAN),
        Step("Route main harness, {}", 13, ELECTRICIAN, _ONE_OR_TWO),
        Step("Mate section connectors, {}", 6, ELECTRICIAN, _ONE_OR_TWO),
        Step("Measure bonding, {}", 1.5, ELECTRICIAN),
        Step("Sign off bonding, {}", 1.5, INSPECTOR, link=("same day", "")),
    )),
    Chain("extra tank", ("Aft hold",), (
        Step("Fit auxiliary tank mounts", 3, MECHANIC, cells={"Variants": LONG_RANGE}),
    )),
    Chain("release", ("Dock",), (
        Step("Search for foreign objects", 1.5, INSPECTOR),
        Step("Fuselage released"),
    ), after=("x-ray", "floor", "keel", "harness", "extra tank")),
)  # fmt: skip

_WING = (
    Chain("offer", _ROOTS, (
        Step("Lift wing and offer up, {}", 9, MECHANIC, _TWO_OR_THREE, cells=_CRANE),
        Step("Set dihedral and sweep, {}", 6, MECHANIC, _TWO, cells=_TRACKER),
        Step("Check wing position, {}", 3, INSPECTOR, cells=_TRACKER),
    )),
    Chain("root", _ROOTS, (
        Step("Drill upper cruciform, {}", 20, MECHANIC, _ONE_OR_TWO, cells=_DRILL_JIG),
        Step("Drill lower triform, {}", 18, MECHANIC, _ONE_OR_TWO, cells=_DRILL_JIG),
        Step("Eddy-current test of holes, {}", 6, INSPECTOR),
        Step("Wet-install root bolts, {}", 18, MECHANIC, _TWO_OR_THREE, cells=_SEALANT),
        Step("Torque root bolts, {}", 6, MECHANIC, _TWO, link=_POT_LIFE),
        Step("Witness torque marks, {}", 2, INSPECTOR, link=("same day", "")),
    ), after=("offer",)),
    Chain("tank", _TANKS, (
        Step("Connect fuel pipes, {}", 12, MECHANIC),
        Step("Wire fuel probes, {}", 9, ELECTRICIAN),
        Step("Seal rib 1, {}", 8, MECHANIC, cells={"Resources": "Sealant kit: 3"}),
        Step("Cure sealant, {}", 48),
        Step("Leak test, {}", 6, INSPECTOR, link=("precedence", "2 h"), cells=_TEST_RIG),
        Step("Close access panels, {}", 5, MECHANIC),
    ), after=("offer",)),
    Chain("gear", _GEAR_BAYS, (
        Step("Fit pintle bearings, {}", 8, MECHANIC, _ONE_OR_TWO),
        Step("Install landing gear leg, {}", 16, MECHANIC, _TWO),
        Step("Connect hydraulic lines, {}", 10, MECHANIC, _ONE_OR_TWO),
        Step("Wire proximity sensors, {}", 12, ELECTRICIAN),
        Step("Inspect gear installation, {}", 6, INSPECTOR),
        Step("Hang and rig doors, {}", 10, MECHANIC, _ONE_OR_TWO),
    )),
    Chain("pylon", _WINGS, (
        Step("Install engine pylon, {}", 20, MECHANIC, _TWO, cells=_CRANE, delivery_days=3),
        Step("Connect pylon harness, {}", 12, ELECTRICIAN),
        Step("Inspect pylon attachments, {}", 6, INSPECTOR),
    ), after=("offer",)),
    Chain("fairing", ("Keel",), (
        Step("Fit belly fairing frames", 18, MECHANIC, (1, 3)),
        Step("Route wing-to-body harness", 22, ELECTRICIAN, _ONE_OR_TWO),
        Step("Inspect under belly fairing", 5, INSPECTOR),
        Step("Fit belly fairing panels", 22, MECHANIC, (1, 3)),
    )),
    Chain("rework", ("Keel",), (
        Step("Rework oversize holes in keel", 3, MECHANIC, cells={"Serial": "102"}),
    )),
    Chain("release", ("Dock",), (
        Step("Lower onto wheels", 4, MECHANIC, _TWO, cells=_ON_JACKS),
        Step("Weight on wheels"),
    ), after=("root", "tank", "gear", "pylon", "fairing", "rework")),
)  # fmt: skip

_SYSTEMS = (
    Chain("power", ("Avionics bay",), (
        Step("Install computers in racks", 6, AVIONICS, _ONE_OR_TWO),
        Step("Test continuity of feeders", 6, ELECTRICIAN, _ONE_OR_TWO),
        Step("Inspect before power-on", 2, INSPECTOR),
        Step("Apply ground power", 2, AVIONICS, cells={"Closes": "Cockpit"}),
        Step("Power on", cells={"Due": "24 h"}),
    )),
    Chain("avionics", ("Cockpit",), (
        Step("Load avionics software", 8, AVIONICS),
        Step("Test displays and warnings", 10, AVIONICS),
        Step("Test radios and transponder", 7, AVIONICS, cells=_TEST_RIG),
        Step("Test air data system", 8, AVIONICS, _ONE_OR_TWO, cells=_TEST_RIG),
        Step("Sign off avionics tests", 2, INSPECTOR, link=("same day", "")),
    ), after=("power",)),
    Chain("rigging", (*_WINGS, "Tail"), (
        Step("Connect actuators, {}", 7, MECHANIC, _ONE_OR_TWO),
        Step("Bleed hydraulic circuit, {}", 6, MECHANIC),
        Step("Rig control surfaces, {}", 9, MECHANIC, _ONE_OR_TWO),
        Step("Inspect control runs, {}", 4, INSPECTOR),
    )),
    Chain("controls", (*_WINGS, "Tail"), (
        Step("Test flight controls, {}", 5, AVIONICS, cells=_TEST_RIG),
    ), after=("power", "rigging")),
    Chain("cabin", _CABINS, (
        Step("Fit air ducts, {}", 7, MECHANIC),
        Step("Wire lights and service units, {}", 18, ELECTRICIAN, _ONE_OR_TWO),
        Step("Test cabin systems, {}", 6, AVIONICS),
        Step("Inspect before lining, {}", 4, INSPECTOR),
        Step("Fit linings and bins, {}", 6, MECHANIC, _ONE_OR_TWO),
    )),
    Chain("cargo", _HOLDS, (
        Step("Wire smoke detectors, {}", 11, ELECTRICIAN),
        Step("Wire cargo loader, {}", 13, ELECTRICIAN, _ONE_OR_TWO, cells=_LOADER),
        Step("Test fire protection, {}", 6, AVIONICS),
        Step("Inspect and close, {}", 4, INSPECTOR),
    )),
    Chain("release", ("Dock",), (
        Step("Pressurise cabin", 2, AVIONICS, cells=_PRESSURISED),
        Step("Ready for paint shop"),
    ), after=("avionics", "controls", "cabin", "cargo")),
)  # fmt: skip

CHAINS = {FUSELAGE: _FUSELAGE, WING: _WING, SYSTEMS: _SYSTEMS}
MACHINES = ("Crane", "Heater")
NEVER_TOGETHER = (
    ("Test radios and transponder", "Test fire protection, forward hold"),
    ("Leak test, left tank", "Connect pylon harness, left wing"),
    ("Leak test, right tank", "Connect pylon harness, right wing"),
)
