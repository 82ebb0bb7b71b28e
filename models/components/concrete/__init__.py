"""Reinforced concrete: its materials, its sections, and the rules of UFC 3-340-02."""
