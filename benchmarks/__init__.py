"""isodamage beside its peers, in one run and at equal accuracy. Run with `make bench`, on a quiet machine."""
