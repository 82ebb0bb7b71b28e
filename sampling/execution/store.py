"""Writing results: samples chunk by chunk, and whole files that are never seen half-written."""

import io
import json
import os
import shutil
import uuid
import warnings
from collections.abc import Generator, Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import H5NetCDFStore

from ...models.errors import InputError
from ...models.file_format import FORMAT_VERSION
from .status import Status

FORMAT_ATTRS = {"format_version": FORMAT_VERSION, "created_by": "isodamage"}


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Generator[Path, None, None]:
    """Yield a temporary path to write a file to, and rename it to `path` if the block succeeds.

    The temporary file lies beside `path` and has the same suffix. After an error it is removed, and `path` is as it
    was.
    """
    path = Path(path)
    temporary = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}.partial{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        _remove(temporary)


def write_netcdf(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a dataset as netCDF-4. If that fails, a file already at `path` is kept.

    Attributes must be strings, numbers or arrays of them: netCDF has no None, bool or dict.
    """
    import h5netcdf

    # Built in memory, since HDF5 can crash the process on a full disk. `to_netcdf` would ask any open dask client for
    # a lock on that memory, and fail.
    content = io.BytesIO()
    with h5netcdf.File(content, "w", decode_vlen_strings=True) as file:
        _with_plain_strings(dataset).compute(scheduler="threads").dump_to_store(H5NetCDFStore(file))
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


class MemoryStore:
    """Samples gathered in memory. `ZarrStore` has the same methods."""

    def allocate(self, layout: xr.Dataset, samples: int, chunk_size: int) -> None:
        """Make room for `samples` rows of each variable in `layout`, all pending."""
        variables = {
            name: (array.dims, np.full((samples, *array.shape[1:]), _unwritten(name), array.dtype), array.attrs)
            for name, array in layout.items()
        }
        self._dataset = xr.Dataset(variables, layout.coords, layout.attrs)

    def write(self, start: int, arrays: Mapping[Any, np.ndarray]) -> None:
        """Write one chunk, from row `start`."""
        for name, array in arrays.items():
            self._dataset.variables[name].values[start : start + len(array)] = array

    def finish(self, attrs: Mapping[str, Any]) -> xr.Dataset:
        """Add the attributes that were not known at first, and return the dataset."""
        return self._dataset.assign_attrs(attrs)


class ZarrStore:
    """Samples in a preallocated zarr 3 store, with a file for each chunk of each variable and a single writer."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).absolute()
        empty = not self._path.exists() or (self._path.is_dir() and not any(self._path.iterdir()))
        if not empty and not _is_ours(self._path):
            raise InputError(f"{path} exists and is not a store of samples: choose another path", key="store")

    def allocate(self, layout: xr.Dataset, samples: int, chunk_size: int) -> None:
        """Make room for `samples` rows of each variable in `layout`, all pending. This replaces an earlier store."""
        import zarr  # slow to import, and not needed for netCDF files
        from zarr.codecs import Crc32cCodec

        with replacing(self._path) as temporary:
            frame = _with_plain_strings(layout.drop_dims("sample"))
            frame.to_zarr(temporary, mode="w", zarr_format=3, consolidated=False)
            group = zarr.open_group(temporary, mode="r+")
            for name, array in layout.items():
                group.create_array(
                    str(name),
                    shape=(samples, *array.shape[1:]),
                    chunks=(min(chunk_size, samples), *array.shape[1:]),
                    dtype=array.dtype,
                    fill_value=_unwritten(name),
                    compressors=Crc32cCodec(),  # sampled floats hardly compress, but damage must show
                    dimension_names=[str(dim) for dim in array.dims],
                    attributes={k: v.tolist() if hasattr(v, "tolist") else v for k, v in array.attrs.items()},
                )
            _consolidate(temporary)
            if self._path.exists():
                shutil.rmtree(self._path)
        self.reopen(samples, {})

    @property
    def exists(self) -> bool:
        return _is_ours(self._path)

    def read(self) -> xr.Dataset:
        return open_store(self._path)

    def reopen(self, samples: int, attrs: Mapping[str, Any]) -> None:
        """Get ready to write, grown to `samples` rows. Each step can be repeated after a kill."""
        import zarr

        self._group = zarr.open_group(self._path, mode="r+", use_consolidated=False)
        self._arrays = {}
        for name, array in self._group.arrays():
            if (getattr(array.metadata, "dimension_names", None) or [None])[0] == "sample":
                if array.shape[0] < samples:
                    array.resize((samples, *array.shape[1:]))
                self._arrays[name] = array.with_config({"write_empty_chunks": True})
        self._describe(attrs)

    def _describe(self, attrs: Mapping[str, Any]) -> None:
        self._group.update_attributes(dict(attrs))
        _consolidate(self._path)

    def discard(self, stored: xr.Dataset, rows: slice) -> None:
        """Remove the files of one damaged chunk, which makes it pending again."""
        index = rows.start // stored["status"].encoding["chunks"][0]
        for name in sorted(map(str, stored), key=lambda name: name != "status"):
            _remove(self._path / name / "c" / str(index))

    def write(self, start: int, arrays: Mapping[Any, np.ndarray]) -> None:
        """Write one chunk, from row `start`. Its status goes last, so an interrupted chunk stays pending."""
        for name in sorted(arrays, key=lambda name: name == "status"):
            self._arrays[name][start : start + len(arrays[name])] = arrays[name]

    def finish(self, attrs: Mapping[str, Any]) -> xr.Dataset:
        """Add the attributes that were not known at first, and return the dataset, which reads on demand."""
        if attrs:
            self._describe(attrs)
        return open_store(self._path)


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
        raise InputError(
            f"{path} has format version {version}, from a newer isodamage: upgrade to open it", key="store"
        )
    return stored


def damaged_chunks(stored: xr.Dataset) -> Iterator[slice]:
    """The chunks of a store that cannot be read, or lack the values of a sample that they say is done."""
    size, total = stored["status"].encoding["chunks"][0], stored.sizes["sample"]

    def sound(rows: slice) -> bool:
        try:
            part = stored.isel(sample=rows).load()
        except (ValueError, OSError, RuntimeError):  # a failed checksum, or a file cut short
            return False
        done = np.isin(part["status"].values, [Status.OK, Status.OUTSIDE_VALIDITY])
        return not any(np.isnan(array.values[done]).any() for array in part.values())

    block = max(size, 65536 // size * size)
    for first in range(0, total, block):
        if not sound(slice(first, first + block)):
            chunks = (slice(start, min(start + size, total)) for start in range(first, min(first + block, total), size))
            yield from (rows for rows in chunks if not sound(rows))


def _consolidate(path: Path) -> None:
    import zarr

    with warnings.catch_warnings():
        # xarray warns every reader if consolidated metadata is missing, and zarr warns the writer if it is there.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)


def _remove(path: Path) -> None:
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def _unwritten(name: Hashable) -> float:
    return int(Status.PENDING) if name == "status" else np.nan


def _is_ours(path: Path) -> bool:
    try:
        return json.loads((path / "zarr.json").read_bytes())["attributes"]["created_by"] == FORMAT_ATTRS["created_by"]
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _with_plain_strings(dataset: xr.Dataset) -> xr.Dataset:
    """Drop the encoding of any earlier file, and hold text as objects: the one form that both formats take quietly."""
    dataset = dataset.drop_encoding()
    text = {name: v.astype(object) for name, v in dataset.variables.items() if v.dtype.kind in "UT"}
    return dataset.assign(text)
