"""Writing whole files, so that none is ever seen half-written."""

import io
import os
import shutil
import uuid
from collections.abc import Generator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr
from xarray.backends import H5NetCDFStore

from ...models.file_format import FORMAT_VERSION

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
        remove(temporary)


def write_netcdf(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a dataset as netCDF-4. If that fails, a file already at `path` is kept.

    Attributes must be strings, numbers or arrays of them: netCDF has no None, bool or dict.
    """
    import h5netcdf

    # Built in memory, since HDF5 can crash the process on a full disk. `to_netcdf` would ask any open dask client for
    # a lock on that memory, and fail.
    content = io.BytesIO()
    with h5netcdf.File(content, "w", decode_vlen_strings=True) as file:
        with_plain_strings(dataset).compute(scheduler="threads").dump_to_store(H5NetCDFStore(file))
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


def remove(path: Path) -> None:
    """Remove a file or a folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def with_plain_strings(dataset: xr.Dataset) -> xr.Dataset:
    """Drop the encoding of any earlier file, and hold text as objects: the one form that both formats take quietly."""
    dataset = dataset.drop_encoding()
    text = {name: v.astype(object) for name, v in dataset.variables.items() if v.dtype.kind in "UT"}
    return dataset.assign(text)
