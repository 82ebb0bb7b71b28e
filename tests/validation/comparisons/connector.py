import numpy as np

from isodamage.models.loads.impact import Impact
from isodamage.models.members.connector import Connector

from . import REGRESSION, Comparison, data, within

FOAM = {"I": "aluminium", "II": "aluminium", "III": "polyurethane", "IV": "polyurethane"}
SET_AN_INPUT = ("T5.70R75", "T5.70A45N", "A45T5N", "B3T5N")

_ALUMINIUM = {
    "connector_height": 0.13,
    "plate_spacing": 0.32,
    "foam_setback": 0.01,
    "foam_plateau_stress": 1e6,
    "foam_hardening_stress": 2e6,
    "foam_densification_stress": 3e6,
    "foam_densification_strain": 0.9,
}
_DEEP = {"foam_densification_strain": 0.95}  # the last exact value lies past the default end of the stroke
_SHAPES = {
    "I": _ALUMINIUM | {"plate_radius": 0.1},
    "II": _ALUMINIUM | {"pleat_angle": np.pi / 4},
    "III": {"connector_height": 0.13, "plate_spacing": 0.25, "pleat_angle": np.pi / 4},
    "IV": _DEEP
    | {"connector_height": 0.15, "plate_spacing": 0.3, "pleat_ratio": 5, "pleat_depth": np.sqrt(0.11**2 - 0.025**2)},
}
# Crush in mm. Static plate force, then at 5 m/s the plate and foam forces in kN and their energies in kJ.
_EXACT = {
    "I": [(30, 41.975, 55.144, 116.146, 1.930, 3.080), (90, 38.226, 49.806, 279.825, 5.008, 13.694)],
    "II": [(30, 21.718, 27.032, 94.857, 0.834, 2.379), (90, 21.976, 27.160, 247.308, 2.442, 11.435)],
    "III": [(30, 43.035, 55.509, 73.954, 1.706, 2.014), (90, 81.835, 110.810, 134.556, 6.815, 6.842)],
    "IV": [
        (15, 14.669, 18.487, 49.775, 0.270, 0.616),
        (60, 36.550, 47.383, 103.152, 3.454, 5.236),
        (110, 139.203, 196.349, 344.302, 9.645, 17.173),
    ],
}


def reference(kind):
    """The inputs of the connector whose exact values are known."""
    steel = {"connector_width": 0.2, "plate_thickness": 0.005, "steel_yield_strength": 300e6, "hardening_modulus": 1e9}
    return {"connector_type": kind, "foam": FOAM[kind]} | steel | _SHAPES[kind]


def specimen(row):
    """The book gives overall dimensions only in figures, so the height, width, spacing and depth are inferred."""
    shape = {
        "I": {"plate_radius": row.shape / 1e3},
        "II": {"pleat_angle": np.radians(row.shape)},
        "III": {"pleat_angle": np.radians(row.shape), "plate_spacing": 0.247},
        "IV": {"pleat_ratio": row.shape, "pleat_depth": 0.1078, "plate_spacing": 0.29, "connector_height": 0.1466},
    }[row.type]
    return Connector(
        connector_type=row.type,
        foam=FOAM[row.type] if row.filled else "none",
        plate_thickness=row.thickness_mm / 1e3,
        steel_yield_strength=row.yield_MPa * 1e6,
        steel_ultimate_strength=row.ultimate_MPa * 1e6,
        **{"connector_height": 0.13, "connector_width": 0.2, "plate_spacing": 0.314} | shape,
    )


def dropped(row):
    """The energy in kJ that the model absorbs in a test, up to the crush of the book's table."""
    history = specimen(row).response(Impact(mass=400, drop_height=row.drop_m))
    assert history["failed"] or history["peak_displacement"] > row.crush_mm / 1e3
    crush = min(row.crush_mm / 1e3, history["limit"].values[-1])
    return np.interp(crush, history["displacement"], history["absorbed_energy"]) / 1e3


def comparisons():
    for kind, rows in _EXACT.items():
        rows, connector = np.array(rows), Connector(**reference(kind))
        static, moving = (connector.force_displacement(v, rows[:, 0] / 1e3).isel(point=-1) for v in (0, 5))
        found = np.array([static["plate_force"], moving["plate_force"], moving["foam_force"]]).T / 1e3
        source = "a separate implementation"
        yield Comparison("equations", f"forces of type {kind}", source, found, rows[:, 1:4], within(1e-3), unit="kN")
        found = np.array([moving["plate_energy"], moving["foam_energy"]]).T / 1e3
        yield Comparison("equations", f"energies of type {kind}", source, found, rows[:, 4:], within(1e-3), unit="kJ")

    tests = data("connector_tests.csv")
    thin = (tests["type"] == "III") & (tests["thickness_mm"] < 3)
    for (kind, is_thin), group in tests.groupby([tests["type"], thin]):
        yield Comparison(
            "tests",
            f"absorbed energy of type {kind}" + ", thin plates" * bool(is_thin),
            "Wang et al. (2023), Table " + {"I": "1.3", "II": "1.4"}.get(kind, "2.3"),
            [dropped(row) for row in group.itertuples()],
            group["energy_kJ"].to_numpy(),
            REGRESSION,
            cases=list(group["specimen"]),
            unit="kJ",
            set_an_input=[name for name in group["specimen"] if name in SET_AN_INPUT],
            note="Overall dimensions, hinge length and hardening are inferred.",
        )

    # Impact over quasi-static, for the energy and for the mean force.
    gains = {
        "T5.70R75N": (1.852, 1.851),
        "T5.70R75": (1.204, 1.18),
        "T5.70A45N": (1.222, 1.226),
        "T5.70A45": (1.403, 1.39),
    }
    found, measured = [], []
    for row in tests.set_index("specimen").loc[list(gains)].itertuples():
        connector, (energy, force) = specimen(row), gains[row.Index]
        crush = min(row.crush_mm / 1e3 * force / energy, connector.available_stroke[0])
        found.append(connector.absorption(up_to=crush)["absorbed_energy"].item() / 1e3)
        measured.append(row.energy_kJ / energy)
    yield Comparison(
        "tests",
        "quasi-static absorbed energy",
        "Wang et al. (2023), Secs. 1.2.4 and 1.2.5",
        found,
        measured,
        REGRESSION,
        cases=list(gains),
        unit="kJ",
        set_an_input=["T5.70R75", "T5.70A45N"],
        note="The measured energy and crush follow from the stated gains under impact.",
    )
