"""What became of each sample."""

from enum import IntEnum


class Status(IntEnum):
    """The outcome of one model run.

    Attributes
    ----------
    PENDING
        Not run yet. It is zero because that is how the unwritten part of a store reads.
    OK
        Solved.
    OUTSIDE_VALIDITY
        Solved, but with inputs beyond those that the model is known to hold for.
    FAILED
        Not solved: the model raised an error or gave NaN.
    """

    PENDING = 0
    OK = 1
    OUTSIDE_VALIDITY = 2
    FAILED = 3
