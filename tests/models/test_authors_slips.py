"""A slip in a member's declaration is refused in words, and never gives a number."""

import sys
from typing import NamedTuple

import pytest

from isodamage.models import (
    InputError,
    IsodamageWarning,
    Mechanics,
    Member,
    Oscillator,
    Parameter,
    SurfaceBurst,
    Triangular,
    members,
)
from isodamage.models.members.oscillator import Constants, law


def test_a_misspelt_limit_in_a_members_own_levels():
    class Misspelt(Oscillator):
        def levels(self):
            return {"first": {"ductilty": 1, "displacement": 0.4}}

    with pytest.raises(InputError, match=r"limits 'ductilty'.*Did you mean 'ductility'"):
        Misspelt(mass=1, stiffness=1, yield_resistance=0.1).capacity([1.0])


def test_a_state_that_would_overwrite_the_load_in_a_history():
    class State(NamedTuple):
        pressure: float

    with pytest.raises(TypeError, match="'pressure', which a time history uses"):
        Mechanics(law, Constants, State)


def test_constants_in_another_order():
    class Reordered(Oscillator):
        def constants(self):
            right = super().constants()
            return NamedTuple("Constants", [(name, float) for name in right._fields[::-1]])(*right[::-1])

    with pytest.raises(TypeError, match=r"must return Constants\(stiffness, tangent"):
        Reordered(mass=1, stiffness=1).peak_displacement(Triangular(peak_pressure=1, duration=1))


def test_files_among_the_members_that_hold_none(tmp_path, monkeypatch):
    before = members.member_names()
    for name in ("_shared.py", "nameless.py"):
        (tmp_path / name).write_text("class Wall: ...")
    monkeypatch.setattr(members, "__path__", [*members.__path__, str(tmp_path)])
    assert set(members.member_names()) - set(before) == {"nameless"}
    with pytest.raises(TypeError, match="holds no member with name = 'nameless'"):
        members.member_class("nameless")
    del sys.modules["isodamage.models.members.nameless"]


def test_a_close_burst_is_flagged_whatever_the_length_is_called():
    class Column(Oscillator):
        height = Parameter("m", "Height")

    burst = SurfaceBurst(charge=30, standoff=5)
    assert Column(mass=500, stiffness=1e8, height=[4, 8]).valid(burst).tolist() == [True, False]


@pytest.mark.parametrize("name", ["size", "curve", "steps", "limits", "damage", "name", "source", "levels"])
def test_an_input_cannot_take_a_name_of_ours(name):
    with pytest.raises(TypeError, match=f"Own.{name} is an input under a name"):
        type("Own", (Member,), {name: Parameter("m", "Anything")})


@pytest.mark.parametrize(
    ("name", "item", "message"),
    [
        ("levels", {"heavy": {"displacement": 0.1}}, "must be a method"),
        ("constants", property(lambda self: ()), "must be a method"),
        ("period", lambda self: 0.1, "write @property"),
        ("yield_displacement", lambda self: 0.1, "write @property"),
        ("sweep_range", lambda self, load: (1, 2), "never be called"),
    ],
)
def test_a_hook_of_the_wrong_kind_is_refused(name, item, message):
    with pytest.raises(TypeError, match=message):
        type("Own", (Member,), {name: item})


def test_a_value_may_be_an_input_and_a_misspelt_hook_is_warned_of():
    assert "period" in type("Own", (Member,), {"period": Parameter("s", "Natural period")}).declarations
    with pytest.warns(IsodamageWarning, match="Did you mean 'load_checks'"):
        type("Own", (Member,), {"load_check": lambda self, load: ()})
