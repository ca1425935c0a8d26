"""Writing files so that neither a second run nor an interruption can damage them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..engine.model.values import InputError


def write_whole(path: Path, contents: bytes) -> None:
    """Replace a file in one step: it holds either what it held, or all of `contents`."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Refuse a second writer of `path`. The system frees the lock if its holder is killed."""
    import filelock

    real = path.resolve()
    real.parent.mkdir(parents=True, exist_ok=True)
    marker = real.with_name(f".{real.name}.lock")
    try:
        held = filelock.FileLock(marker).acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing to {path}. Wait for it, or choose another --out."
        ) from None
    with held:
        try:
            yield
        finally:
            with suppress(OSError):  # Windows refuses while it is open
                marker.unlink()
