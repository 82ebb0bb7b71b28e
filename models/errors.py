"""The errors and the warning that isodamage raises."""

from typing import Any


class IsodamageError(Exception):
    """Base of every error that isodamage raises on purpose."""


class InputError(IsodamageError, ValueError):
    """Bad input. The message names the cause and the fix.

    Attributes
    ----------
    key
        The argument at fault, if there is one.
    samples
        A boolean mask of the samples at fault, if the input was an array and the others are sound.
    """

    def __init__(self, message: str, *, key: str | None = None, samples: Any = None) -> None:
        super().__init__(message)
        self.key = key
        self.samples = samples


class IsodamageWarning(UserWarning):
    """A result was produced, but needs care.

    Attributes
    ----------
    code
        That of the `Caution` that it tells of.
    """

    def __init__(self, *args: object, code: str = "") -> None:
        super().__init__(*args)
        self.code = code
