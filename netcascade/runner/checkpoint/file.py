"""The checkpoint file: an .npz archive that is replaced whole or not at all."""

import errno
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from netcascade._base.errors import FormatError
from netcascade.runner.checkpoint.codec import Packed

FORMAT = "netcascade checkpoint"
FORMAT_VERSION = 2

_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError),
    *(ValueError, TypeError, LookupError, AttributeError),
)


class Contents(NamedTuple):
    """What a file holds. The `result` is empty until some of every job is finished."""

    header: dict[str, Any]
    state: Packed
    result: Packed


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    """Report any failure to make sense of a file as that file's fault."""
    try:
        yield
    except FormatError:
        raise
    except _DAMAGE as error:
        raise FormatError(
            f"{path} is damaged, or is not a netcascade checkpoint ({error}). It was left as it "
            "is; to start afresh, name another file."
        ) from error


def load(path: Path) -> Contents:
    """Read a file, and check its version and its checksums."""
    with path.open("rb") as file, reporting_damage(path), zipfile.ZipFile(file) as archive:
        if "header.json" not in (names := archive.namelist()):
            raise ValueError("it has no header")
        header = json.loads(archive.read("header.json"))
        if header["format"] != FORMAT:
            raise ValueError("it has another header")
        if header["format_version"] > FORMAT_VERSION:
            raise FormatError(
                f"{path} is a checkpoint of format {header['format_version']}, from netcascade "
                f"{header['version']}. This version reads up to format {FORMAT_VERSION}; upgrade."
            )
        if archive.testzip() or sorted(names) != sorted(["header.json", *header["members"]]):
            raise ValueError("its checksums do not hold")
        sections: dict[str, Packed] = {"state": {}, "result": {}}
        for member in header["members"]:
            section, name = member.removesuffix(".npy").split("/")
            with archive.open(member) as stream:
                sections[section][name] = np.lib.format.read_array(stream, allow_pickle=False)
        return Contents(header, **sections)


def save(path: Path, contents: Contents) -> None:
    """Write a draft beside the file, and let it take the file's place once it is on the disk."""
    arrays = {
        f"{section}/{name}.npy": array
        for section in ("state", "result")
        for name, array in getattr(contents, section).items()
    }
    own = {"format": FORMAT, "format_version": FORMAT_VERSION, "members": list(arrays)}
    draft = _beside(path, "part")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):
                shutil.copymode(path, draft)
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr("header.json", json.dumps(contents.header | own, indent=1))
                for name, array in arrays.items():
                    with archive.open(name, "w", force_zip64=True) as stream:
                        np.lib.format.write_array(stream, array, allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        advice = "The checkpoint is as it was last saved; the same call resumes from there"
        raise OSError(error.errno, f"{error.strerror}. {advice}", str(path)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def locked(path: Path) -> Iterator[OSError | None]:
    """Keep other runs off a file. The system frees the lock if this process is killed.

    Where no lock can be had the file may still be read, and this yields the error for a write.
    """
    import filelock

    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "The checkpoint's folder does not exist", str(path))
    if path.exists() and not path.is_file():
        raise ValueError(f"checkpoint={str(path)!r} is a folder or a device; name a file.")
    # A soft lock is a mere file, which would outlive a kill.
    lock, lock_error = filelock.FileLock(_beside(path, "lock"), fallback_to_soft=False), None
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise ValueError(
            f"The checkpoint {path} is in use by another process or thread. Wait for that run, "
            "or look at its finished part with nc.read_checkpoint."
        ) from None
    except (OSError, NotImplementedError) as error:
        lock_error = _cannot_lock(path, error)
    try:
        yield lock_error
    finally:
        if lock.is_locked:
            with suppress(OSError):
                _beside(path, "lock").unlink()
            lock.release()


def _cannot_lock(path: Path, error: Exception) -> OSError:
    code = getattr(error, "errno", None) or errno.ENOSYS
    if code in _NO_LOCKS:
        cause, place = "file system has no locks to keep other runs off it", "on a local disk"
    else:
        cause, place = "folder cannot be written to", "in a folder that can be"
    advice = f"The checkpoint's {cause}. Name a file {place}; a copy of this one resumes there"
    return OSError(code, f"{os.strerror(code)}. {advice}", str(path))


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{suffix}")
