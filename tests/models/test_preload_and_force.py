"""A static preload, and a limit on a force, against closed forms."""

from typing import NamedTuple

import numpy as np
import pytest

from isodamage.models import InputError, Mechanics, Member, Parameter, Rectangular, Triangular, cautions_of, compiled
from isodamage.models.components import yielding_force

K, M, RU = 4e6, 100.0, 80e3
OMEGA = np.sqrt(K / M)
SHORT, LONG = 1e-5, 1.0


class Constants(NamedTuple):
    dead: float
    softening: float
    share: float


class State(NamedTuple):
    u: float
    resistance: float
    shear: float


@compiled
def law(c, u, v, state, pressure):
    resistance = yielding_force(state.resistance + K * (u - state.u), 0.0, RU)
    shear = (0.5 - c.share) * resistance + c.share * (pressure + c.dead)
    return (pressure + c.dead + c.softening * u - resistance) / M, State(u, resistance, shear)


class Column(Member):
    mechanics = Mechanics(law, Constants, State, preloaded=True, force="shear")
    second_limit = {"shear": "Support shear", "other_shear": "Another limit on it"}  # noqa: RUF012
    period = 2 * np.pi / OMEGA

    dead = Parameter("N", "Static load", default=0.0, above=-np.inf)
    softening = Parameter("N/m", "P-delta", default=0.0, at_least=0.0)
    share = Parameter("", "Of the load in the shear", default=0.0, at_least=0.0)

    def constants(self):
        return Constants(self.dead, self.softening, self.share)


def column(limit, **values):
    return Column(damage={"limit": limit}, **values)


def test_the_motion_starts_from_static_equilibrium():
    dead, softening = np.array([20e3, 20e3, -30e3]), np.array([0.0, 1e6, 1e6])
    high, low, _ = Column(dead=dead, softening=softening).extremes(Rectangular(peak_pressure=1e-3, duration=LONG))
    assert np.where(dead > 0, high, low) == pytest.approx(dead / (K - softening), rel=1e-6)
    history = Column(dead=20e3).response(Rectangular(peak_pressure=10e3, duration=LONG))
    assert history["displacement"][0] == pytest.approx(20e3 / K)
    assert history["peak_displacement"] == pytest.approx((20e3 + 2 * 10e3) / K, rel=1e-3)


@pytest.mark.parametrize("dead", [0.0, 30e3, 70e3])
def test_a_preload_leaves_less_energy_to_absorb(dead):
    """From the preloaded position, it is an elastic-plastic spring of strength Ru less the dead load."""
    limit, strength = 0.1, RU - dead
    travel = limit - dead / K
    energy = strength * (travel - strength / K / 2)
    curve = column({"displacement": limit}, dead=dead).curve(load=Rectangular())
    assert curve["pressure_asymptote"].item() == pytest.approx(energy / travel, rel=1e-3)
    assert curve["impulse_asymptote"].item() == pytest.approx(np.sqrt(2 * M * energy), rel=1e-3)


def test_a_preload_against_the_load_makes_the_rebound_govern():
    found = column({"displacement": 0.015}, dead=-40e3).capacity([SHORT], Rectangular()).item() * SHORT
    assert found == pytest.approx(M * OMEGA * (0.015 - 40e3 / K), rel=1e-3)


def test_a_member_that_its_preload_damages_has_no_capacity():
    members = column({"displacement": 0.012, "shear": 22e3}, dead=np.array([10e3, 45e3, 50e3, 90e3]))
    capacity = members.capacity(load=Triangular())
    assert (capacity[0] > 0).all() and (capacity[1:] == 0).all()
    assert [caution.code for caution in cautions_of(capacity)] == ["zero_capacity"]
    assert np.isinf(members.extremes(Triangular(peak_pressure=1.0, duration=0.01))[0]).tolist() == [0, 0, 0, 1]
    with pytest.raises(InputError, match="cannot carry its static load"):
        Column(dead=90e3).response(Triangular(peak_pressure=1.0, duration=0.01))


def test_the_peak_of_a_force_between_turning_points():
    """An elastic member under a triangle, by Duhamel's integral."""
    peak, duration, share = 20e3, 0.03, 0.11
    t = np.linspace(0, duration, 20001)
    resistance = peak * (1 - np.cos(OMEGA * t) + np.sin(OMEGA * t) / (OMEGA * duration) - t / duration)
    shear = (0.5 - share) * resistance + share * peak * (1 - t / duration)
    found = Column(share=share).extremes(Triangular(peak_pressure=peak, duration=duration))[2]
    assert found == pytest.approx(shear.max(), rel=1e-3)


def test_the_first_of_shear_and_displacement_governs():
    """The load's own share of the shear governs short pulses, and the displacement long ones."""
    member = column({"displacement": 0.06, "shear": 90e3, "other_shear": 60e3}, share=0.11)
    short, long = member.capacity([SHORT, LONG], Rectangular()).values.ravel()
    assert short == pytest.approx(60e3 / 0.11, rel=1e-3)
    assert long == pytest.approx(RU * (1 - RU / K / 0.06 / 2), rel=1e-3)
    assert member.criteria()["shear"].unit == "N"


def test_a_limit_on_shear_alone():
    curve = column({"shear": 25e3}, dead=10e3).curve(load=Rectangular())
    assert curve["pressure_asymptote"].item() == pytest.approx((50e3 - 10e3) / 2, rel=1e-3)
    assert curve["impulse_asymptote"].item() == pytest.approx((50e3 - 10e3) / OMEGA, rel=1e-3)
    assert curve["pressure"].values[0, 0, -1] == pytest.approx(20e3, rel=1e-3)


def test_a_second_limit_needs_something_to_limit():
    class Plain(Column):
        mechanics = Mechanics(law, Constants, State)

    with pytest.raises(TypeError, match="needs Mechanics with a `force`"):
        Plain(damage={"limit": {"shear": 1e3}})
    with pytest.raises(TypeError, match="no field 'sheer'"):
        Mechanics(law, Constants, State, force="sheer")
