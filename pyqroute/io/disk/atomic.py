"""Writing a file so that readers see the old content or the new, never a part."""

import os
import secrets
from pathlib import Path

from pyqroute.model.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Refuses a path that `write_atomically` could not write, and leaves nothing behind."""
    target = _resolved(path)
    draft = _draft_beside(target)
    try:
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise _refusal(path, error) from None
    return target


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Replaces the file at `path` in one step. Text is written as UTF-8."""
    target = _resolved(path)
    draft = _draft_beside(target)
    try:
        try:
            with draft.open("xb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error) from None


def _resolved(path: str | os.PathLike[str]) -> Path:
    """The file that `path` leads to, so that a link is written through and not replaced."""
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {os.fspath(path)!r}: it is a folder or a device; name a file.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {os.fspath(path)!r}: its folder does not exist; create it first.")
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None
    return target


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.draft")


def _refusal(path: str | os.PathLike[str], error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"Cannot write {os.fspath(path)!r}: {cause}; choose another place.")
