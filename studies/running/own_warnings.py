"""The warnings of a user's own model, which bear on its results."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...models.cautions import Caution
from ...models.errors import IsodamageWarning


@contextmanager
def own_warnings(own_model: bool) -> Iterator[list[Caution]]:
    """Yield a list, which gets what an `own_model` warned of when the block ends. They are passed on too, once."""
    cautions: list[Caution] = []
    caught: list[warnings.WarningMessage] = []
    if not own_model:
        yield cautions
        return
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("default", RuntimeWarning)
            yield cautions
    finally:
        for warning in {(w.category, str(w.message)): w for w in caught}.values():
            if isinstance(message := warning.message, IsodamageWarning):  # the model called one of ours
                cautions.append(Caution(message.code or "own_model", str(message), "capacity"))
                continue
            warnings.warn_explicit(message, warning.category, warning.filename, warning.lineno)
            if isinstance(message, UserWarning | RuntimeWarning):
                cautions.append(Caution("own_model", f"The model warned: {' '.join(str(message).split())}", "capacity"))
