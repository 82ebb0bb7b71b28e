"""A slip in a member's declaration is refused in words, and never gives a number."""

import sys
from typing import NamedTuple

import pytest

from isodamage.models import InputError, Mechanics, Oscillator, Triangular, members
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
