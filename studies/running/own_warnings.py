"""Gathering the warnings of an analysis, so that its result can hold them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...models.errors import IsodamageWarning


@contextmanager
def gathered(*, own_model: bool = False) -> Iterator[list[str]]:
    """Gather our warnings, into a list that is filled when the block ends. Any other is passed on, once.

    Those of an `own_model` bear on the result, so the list gets them too.
    """
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            for category in (UserWarning, RuntimeWarning) if own_model else ():
                warnings.simplefilter("default", category)
            warnings.simplefilter("always", IsodamageWarning)
            yield notes
    finally:
        for warning in {(w.category, str(w.message)): w for w in caught}.values():
            if issubclass(warning.category, IsodamageWarning):
                notes.append(str(warning.message))
                continue
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
            if own_model and issubclass(warning.category, UserWarning | RuntimeWarning):
                notes.append(f"The model warned: {' '.join(str(warning.message).split())}")
