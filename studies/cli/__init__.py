"""The command line. Each command imports what it needs when it runs, so that help and lookups start at once."""

import atexit
import gc
import sys

from ...models.errors import InputError, IsodamageError
from ..files.encoding import spell_out_symbols
from .commands import app


def main() -> None:
    """Exit with 0 when done, 2 for bad input and 1 for anything else."""
    for stream in (sys.stdout, sys.stderr):
        spell_out_symbols(stream)
    # Importing the scientific stack makes many objects and no garbage. Collecting it, then and at exit, costs seconds.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="isodamage")
    except (IsodamageError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError as error:
        print(f"Error: Out of memory. Free some, or use fewer workers, and run again. {error}", file=sys.stderr)
        sys.exit(1)
