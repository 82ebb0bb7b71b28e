"""Stores of samples, in memory or on disk, written chunk by chunk."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np
import xarray as xr

from ...models.errors import InputError
from ...models.file_format import FORMAT_VERSION
from .chunks import blank
from .files import FORMAT_ATTRS, remove, replacing, with_plain_strings
from .status import Status


class MemoryStore:
    """Samples gathered in memory. `ZarrStore` has the same methods."""

    def allocate(self, layout: xr.Dataset, samples: int, chunk_size: int) -> None:
        """Make room for `samples` rows of each variable in `layout`, all pending."""
        pending = np.full(samples, Status.PENDING, np.int8)
        self._dataset = blank(layout, samples).assign(status=("sample", pending, layout["status"].attrs))

    def write(self, start: int, arrays: Mapping[Any, np.ndarray]) -> None:
        """Write one chunk, from row `start`."""
        for name, array in arrays.items():
            self._dataset.variables[name].values[start : start + len(array)] = array

    def annotate(self, attrs: Mapping[str, Any]) -> None:
        """Add attributes that were not known at first."""
        self._dataset.attrs.update(attrs)

    def read(self) -> xr.Dataset:
        return self._dataset


class ZarrStore:
    """Samples in a preallocated zarr 3 store, with a file for each chunk of each variable and a single writer."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).absolute()
        self.has_samples = _is_sample_store(self._path)  # from an earlier run
        empty = not self._path.exists() or (self._path.is_dir() and not any(self._path.iterdir()))
        if not empty and not self.has_samples:
            raise InputError(f"{path} exists and is not a store of samples: choose another path", key="store")

    def allocate(self, layout: xr.Dataset, samples: int, chunk_size: int) -> None:
        """Make room for `samples` rows of each variable in `layout`, all pending. This replaces an earlier store."""
        import zarr  # slow to import, and not needed for netCDF files
        from zarr.codecs import Crc32cCodec

        with replacing(self._path) as temporary:
            frame = with_plain_strings(layout.drop_dims("sample"))
            frame.to_zarr(temporary, mode="w", zarr_format=3, consolidated=False)
            group = zarr.open_group(temporary, mode="r+")
            for name, array in layout.items():
                group.create_array(
                    str(name),
                    shape=(samples, *array.shape[1:]),
                    chunks=(min(chunk_size, samples), *array.shape[1:]),
                    dtype=array.dtype,
                    fill_value=int(Status.PENDING) if name == "status" else np.nan,
                    compressors=Crc32cCodec(),  # sampled floats hardly compress, but damage must show
                    dimension_names=[str(dim) for dim in array.dims],
                    attributes={k: v.tolist() if hasattr(v, "tolist") else v for k, v in array.attrs.items()},
                )
            _consolidate(temporary)
            remove(self._path)
        self.reopen(samples, {})

    def read(self) -> xr.Dataset:
        return open_store(self._path)

    def reopen(self, samples: int, attrs: Mapping[str, Any]) -> None:
        """Get ready to write, grown to `samples` rows. Each step can be repeated after a kill."""
        import zarr

        self._group = zarr.open_group(self._path, mode="r+", use_consolidated=False)
        self._arrays: dict[str, Any] = {}
        for name, array in self._group.arrays():
            if (getattr(array.metadata, "dimension_names", None) or [None])[0] == "sample":
                if array.shape[0] < samples:
                    array.resize((samples, *array.shape[1:]))
                self._arrays[name] = array.with_config({"write_empty_chunks": True})
        codecs = {name: [codec["name"] for codec in a.metadata.to_dict()["codecs"]] for name, a in self._arrays.items()}
        self._is_plain = {name: names == ["bytes", "crc32c"] for name, names in codecs.items()}
        self.annotate(attrs)

    def annotate(self, attrs: Mapping[str, Any]) -> None:
        self._group.update_attributes(dict(attrs))
        _consolidate(self._path)

    def discard(self, stored: xr.Dataset, rows: slice) -> None:
        """Remove the files of one damaged chunk, which makes it pending again."""
        index = rows.start // stored["status"].encoding["chunks"][0]
        for name in sorted(map(str, stored), key=lambda name: name != "status"):
            remove(self._path / name / "c" / str(index))

    def write(self, start: int, arrays: Mapping[Any, np.ndarray]) -> None:
        """Write one chunk, from row `start`. Its status goes last, so an interrupted chunk stays pending."""
        for name in sorted(arrays, key=lambda name: name == "status"):
            stored, values = self._arrays[name], arrays[name]
            index, offset = divmod(start, stored.chunks[0])
            if offset or values.shape != stored.chunks or not self._is_plain[name]:
                stored[start : start + len(values)] = values
                continue
            # A whole chunk is its bytes and their checksum. Writing them ourselves takes a fifth of zarr's time.
            content = np.ascontiguousarray(values, stored.dtype.newbyteorder("<")).tobytes()
            path = self._path.joinpath(name, "c", str(index), *["0"] * (values.ndim - 1))
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as temporary, temporary.open("wb") as file:
                file.writelines([content, google_crc32c.value(content).to_bytes(4, "little")])


def write_store(samples: xr.Dataset, path: Path, chunk_size: int) -> None:
    """Store samples that are already in memory, as an evaluation with a store would have."""
    store, count = ZarrStore(path), samples.sizes["sample"]
    store.allocate(samples.isel(sample=slice(0)), count, chunk_size)
    for start in range(0, count, chunk_size):
        store.write(start, {name: array.values[start : start + chunk_size] for name, array in samples.items()})


def open_store(path: Path) -> xr.Dataset:
    # Without dask arrays, reading stays in this process even when a cluster, with other disks, is the default.
    try:
        stored = xr.open_dataset(path, engine="zarr", cache=False, decode_timedelta=False)
        version, _ = int(stored.attrs["format_version"]), stored["status"]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is missing or damaged: remove it, and run again", key="store") from error
    if version > FORMAT_VERSION:
        message = f"{path} has format version {version}, from a newer isodamage: upgrade to open it"
        raise InputError(message, key="store")
    return stored


def damaged_chunks(stored: xr.Dataset) -> Iterator[slice]:
    """The chunks of a store that cannot be read, or lack the values of a sample that they say is done."""
    size, total = stored["status"].encoding["chunks"][0], stored.sizes["sample"]

    def intact(rows: slice) -> bool:
        try:
            part = stored.isel(sample=rows).load()
        except (ValueError, OSError, RuntimeError):  # a failed checksum, or a file cut short
            return False
        done = np.isin(part["status"].values, [Status.OK, Status.OUTSIDE_VALIDITY])
        return not any(np.isnan(array.values[done]).any() for array in part.values())

    block = max(size, 65536 // size * size)
    for first in range(0, total, block):
        if not intact(slice(first, first + block)):
            chunks = (slice(start, min(start + size, total)) for start in range(first, min(first + block, total), size))
            yield from (rows for rows in chunks if not intact(rows))


def _consolidate(path: Path) -> None:
    import zarr

    with warnings.catch_warnings():
        # xarray warns every reader if consolidated metadata is missing, and zarr warns the writer if it is there.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)


def _is_sample_store(path: Path) -> bool:
    try:
        return json.loads((path / "zarr.json").read_bytes())["attributes"]["created_by"] == FORMAT_ATTRS["created_by"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
