"""The capacity as a random quantity, at any design and any point of the sweep: what lookups and far bands rest on."""
