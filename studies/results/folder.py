"""The folder of a run: one run at a time, one study to a folder, and no file of the user's ever touched."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from ...models.errors import InputError
from ...sampling.execution.files import FORMAT_ATTRS, replacing, write_netcdf
from .digest import digest_of
from .folder_lock import locked

SAMPLES, SUMMARY = "samples.zarr", "summary.json"
_WORK = ".isodamage"


class Folder:
    """A folder that this process has to itself. New files are made in `staging`, and moved in together."""

    def __init__(self, path: Path) -> None:
        self.path, self.samples = path, path / SAMPLES
        self.staging, self._checkpoints = path / _WORK / "staging", path / _WORK / "checkpoints"
        self._claim = path / _WORK / "study.json"
        self._used: set[Path] = set()
        self._state: dict[str, Any] = {}
        self._check_lock: Callable[[], None] = lambda: None

    @classmethod
    @contextmanager
    def claimed(
        cls, path: Path, identity: Mapping[str, str], samples: int, *, extends: bool, overwrite: bool
    ) -> Iterator["Folder"]:
        """Lock a folder for the study of this `identity`, which `extends` earlier runs if it has more samples."""
        folder = cls(path)
        folder._check(identity, samples, extends, overwrite)  # before anything is made in it
        try:
            (path / _WORK).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: cannot be made a folder for results ({error.strerror}).") from None
        # A suspended run of the same study would write the same samples as we do, but that of another would not.
        with locked(path / _WORK, take_over=not overwrite) as check_lock:
            folder._check_lock = check_lock
            folder._prepare(folder._check(identity, samples, extends, overwrite), identity, samples, overwrite)
            yield folder

    def _held(self) -> dict[str, Any] | None:
        """The study that the folder holds, if it is ours."""
        for path in (self._claim, self.path / SUMMARY):
            try:
                content = json.loads(path.read_bytes())
                if content["created_by"] == FORMAT_ATTRS["created_by"]:
                    return content | {"identity": dict(content["identity"])}
            except (OSError, ValueError, LookupError, TypeError):
                continue
        return {"identity": {}} if self._claim.exists() else None

    def _check(
        self, identity: Mapping[str, str], samples: int, extends: bool, overwrite: bool
    ) -> dict[str, Any] | None:
        held, fix = self._held(), "Choose another folder, or pass --overwrite"
        if held is None:
            others = (
                sorted(p.name for p in self.path.iterdir() if not p.name.startswith(".")) if self.path.is_dir() else []
            )
            self._refuse_clashes([SAMPLES, SUMMARY, "report.html"], [])
            if others and not overwrite:
                raise InputError(f"{self.path}: holds other files, such as {others[0]}. {fix} to write beside them.")
        elif not overwrite:
            changed = [part for part, digest in identity.items() if held["identity"].get(part) != digest]
            if not changed and (samples < held["sample_count"] or (samples > held["sample_count"] and not extends)):
                changed = ['number of samples (only a "sobol" study can grow)']
            if changed:
                raise InputError(
                    f"{self.path}: holds a different study, with another {changed[0]}. {fix} to replace it."
                )
        return held

    def _refuse_clashes(self, names: Iterable[str], ours: Collection[str]) -> None:
        for name in names:
            if name not in ours and os.path.lexists(self.path / name):
                raise InputError(f"{self.path}: holds a {name} that isodamage did not write. Move it, and run again.")

    def _record(self, **changes: Any) -> None:
        self._state |= changes
        with replacing(self._claim) as temporary:
            temporary.write_text(json.dumps(self._state))

    def _prepare(self, held: dict[str, Any] | None, identity: Mapping[str, str], samples: int, overwrite: bool) -> None:
        written = [name for name in (held or {}).get("written", []) if Path(name).name == name]
        self._state = FORMAT_ATTRS | {"identity": {}, "sample_count": samples, "written": written}
        if held and overwrite:
            self._record()  # stopped half-way, the folder belongs to no study
        if held and (overwrite or held["sample_count"] != samples):
            self._remove_written()
        leftovers = [self.staging, *self.path.glob(f".{Path(SAMPLES).stem}.*.partial.zarr")]
        for folder in leftovers + [self.samples, self._checkpoints] * overwrite:
            if folder.is_symlink():
                folder.unlink()
            elif folder.exists():
                shutil.rmtree(folder)
        self._record(identity=identity)
        self.staging.mkdir()
        self._checkpoints.mkdir(exist_ok=True)

    def _remove_written(self) -> None:
        """The summary is the first to go and the last to come: a folder without it holds no finished result."""
        for name in [SUMMARY, *self._state["written"]]:
            (self.path / name).unlink(missing_ok=True)
        self._state["written"] = []

    def checkpoint(self, key: str, compute: Callable[[], xr.Dataset]) -> xr.Dataset:
        """The dataset that an earlier run computed for this `key`, or else compute and keep it."""
        stem = hashlib.sha256(key.encode()).hexdigest()[:20]
        # The name ends in the digest of the content, so a damaged file is computed again.
        path = next((p for p in self._checkpoints.glob(f"{stem}-*.nc") if p.stem.endswith(digest_of(p))), None)
        if path is None:
            dataset = compute()
            self._check_lock()
            write_netcdf(dataset, fresh := self.staging / "checkpoint.nc")
            path = fresh.replace(self._checkpoints / f"{stem}-{digest_of(fresh)}.nc")
        self._used.add(path)
        # Given a path, HDF5 would need flock.
        return xr.load_dataset(path.read_bytes(), engine="h5netcdf", decode_timedelta=False)

    def publish(self) -> None:
        """Put the staged files in the place of the earlier ones."""
        self._check_lock()
        names = sorted((path.name for path in self.staging.iterdir()), key=lambda name: name == SUMMARY)
        self._refuse_clashes(names, [SUMMARY, *self._state["written"]])
        self._remove_written()
        self._record(written=names)
        for name in names:
            (self.staging / name).replace(self.path / name)
        self.staging.rmdir()
        for path in set(self._checkpoints.iterdir()) - self._used:
            path.unlink()
