from isodamage.models import SideOn

from . import Comparison, within
from ._blast import compared, described


def front(pressure, duration, height, width):
    return described(SideOn(peak_pressure=pressure, duration=duration, building_height=height, building_width=width))


def roof(pressure, duration, span):
    return described(SideOn(peak_pressure=pressure, duration=duration, face="roof", swept_length=span))


def comparisons():
    yield compared("front_asce", "front wall: peak, stagnation pressure, clearing time, impulse", front)
    yield compared("swept_asce", "other faces: load factor, peak, rise, duration, impulse", roof)
    sheet = front(14e3, 0.04, 49.2, 200.0)
    yield Comparison(
        "solutions",
        "front wall: peak, stagnation pressure, clearing time, impulse",
        "a calculation sheet after ASCE",
        [sheet[name] for name in ("peak_pressure", "stagnation_pressure", "clearing_time", "impulse")],
        [29.41e3, 14.63e3, 0.04, 588],
        within(0.002),
        note="Its clearing time is capped at the duration, so no printed number checks 3 S / U.",
    )
