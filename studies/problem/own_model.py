"""The user's own model, ``my_file.py:MyMember``. Reading such a study runs that file."""

import functools
import hashlib
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from ...models.base.function import member_from
from ...models.base.member import Member
from ...models.errors import InputError
from ...models.parameters import suggest
from ...models.solver.compiler import LOCK


@dataclass(frozen=True)
class OwnModel:
    """A model as its source text, so that it reaches workers that cannot see the file."""

    name: str
    path: str
    source: str
    units: tuple[tuple[str, str], ...]

    def member_class(self) -> type[Member]:
        with LOCK:
            return _member_class(self)

    def blame(self, error: BaseException) -> InputError | None:
        """The error as bad input, if the user's file raised it or a law of theirs did not compile."""
        lines = [
            line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == self.path
        ]
        lines = [error.lineno] if isinstance(error, SyntaxError) and error.filename == self.path else lines
        if type(error).__module__.startswith("numba"):
            detail = " ".join(str(error).split())[-600:]
            return InputError(
                f"The law does not compile. Mark it and all that it calls @compiled, and keep to floats: {detail}",
                key="member.model",
            )
        if not lines:
            return None
        return InputError(
            f"{Path(self.path).name}, line {lines[-1]}: {type(error).__name__}: {error}", key="member.model"
        )


@functools.lru_cache(maxsize=32)
def _member_class(model: OwnModel) -> type[Member]:
    module = ModuleType(f"isodamage_own_{hashlib.sha256(model.source.encode()).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = model.path, module
    sys.path.insert(0, folder := str(Path(model.path).parent))
    try:
        exec(compile(model.source, model.path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(str(model.blame(error) or error), key="model") from error
    finally:
        sys.path.remove(folder)
    wanted = model.name.rpartition(":")[2].strip()
    own = [key for key, item in vars(module).items() if getattr(item, "__module__", None) == module.__name__]
    item = getattr(module, wanted, None)
    if isinstance(item, type) and issubclass(item, Member):
        if missing := [need for need in ("mechanics", "period") if not hasattr(item, need)]:
            raise InputError(f"{wanted} needs {' and '.join(missing)}, as the built-in members have.", key="model")
        item.name = vars(item).get("name", wanted)  # not that of a built-in member that it extends
        item.agreement = item.agreement or "Unknown: the model is the user's own."
        return item
    if not callable(item) or isinstance(item, type):
        raise InputError(f"{wanted!r} is no Member class or function in that file. {suggest(wanted, own)}", key="model")
    return member_from(item, wanted, dict(model.units))
