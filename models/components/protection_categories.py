"""The protection categories of UFC 3-340-02. Each limit is the top of its category."""

from ..definition.damage import UNDAMAGED

MEANINGS = {
    "category_1": "The member no longer meets protection category 1",
    "category_2": "The member no longer meets protection category 2",
}
STATES = {UNDAMAGED: "within_category_1", "category_1": "within_category_2", "category_2": "beyond_category_2"}
