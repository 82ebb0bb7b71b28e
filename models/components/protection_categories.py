"""The protection categories of UFC 3-340-02, Table 5-8, for steel beams. Each limit is the top of its category."""

import numpy as np

from ..definition.damage import UNDAMAGED, Levels

LEVELS: Levels = {
    "category_1": {"ductility": 10, "rotation": np.radians(2)},
    "category_2": {"ductility": 20, "rotation": np.radians(12)},
}
MEANINGS = {
    "category_1": "The member no longer meets protection category 1",
    "category_2": "The member no longer meets protection category 2",
}
STATES = {UNDAMAGED: "within_category_1", "category_1": "within_category_2", "category_2": "beyond_category_2"}
