"""Sets of files, as a folder or as one zip file. A failed save loses nothing, and a name never leads outside."""

import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from evsched.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 1000

Files = Iterable[tuple[str, bytes]]


def write_file(path: Path, data: bytes) -> None:
    write_folder(path.parent, [(path.name, data)])


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def write_files(path: Path, files: Files) -> None:
    """To a folder, or to one file if the name ends in `.zip`."""
    if is_zip(path):
        write_file(path, to_zip(files))
    else:
        write_folder(path, files)


def write_folder(folder: Path, files: Files) -> None:
    """Add or replace these files, all or none. Others in the folder stay."""
    with _explained(f"Cannot write to {str(folder)!r}"):
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".saving-", dir=folder))
        try:
            names = []
            for name, data in files:
                if (folder / name).is_dir():
                    raise InputError(f"Cannot write {str(folder / name)!r}: it is a folder.")
                (staging / f"new-{name}").write_bytes(data)
                names.append(name)
            _swap_in(folder, staging, names)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _swap_in(folder: Path, staging: Path, names: list[str]) -> None:
    try:
        for name in names:
            if (folder / name).exists():
                (folder / name).replace(staging / f"old-{name}")
            (staging / f"new-{name}").replace(folder / name)
    except BaseException:  # such as a file that a spreadsheet holds open
        for name in names:
            if (staging / f"old-{name}").exists():
                (staging / f"old-{name}").replace(folder / name)
            elif not (staging / f"new-{name}").exists():
                (folder / name).unlink()
        raise


def to_zip(files: Files) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, data in files:
            archive.writestr(name, data, zipfile.ZIP_STORED if name.endswith(".npz") else None)
    return packed.getvalue()


def folder_reader(folder: Path) -> Callable[[str], bytes]:
    def read(name: str) -> bytes:
        path = folder / name
        if not path.resolve().is_relative_to(folder.resolve()) or not path.is_file():
            raise InputError(f"{name!r} is missing from {str(folder)!r}.")
        with _explained(f"Cannot read {str(path)!r}"):
            return path.read_bytes()

    return read


class ZipReader:
    """Reads the files beside a zip file's `scenario.toml`, in memory: nothing is unpacked to disk."""

    def __init__(self, data: bytes) -> None:
        with _explained("This is not a scenario or result that evsched saved"):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        size = sum(member.file_size for member in members)
        if size > MAX_UNPACKED_BYTES or len(members) > MAX_MEMBERS:
            raise InputError(
                f"The archive unpacks to {size / 1e6:,.0f} MB in {len(members):,} files. The limits are "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB and {MAX_MEMBERS:,} files."
            )
        self._members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in members}
        # Zipping a folder by hand puts everything one level down.
        scenarios = sorted((path for path in self._members if path.name == "scenario.toml"), key=lambda p: len(p.parts))
        if not scenarios:
            raise InputError("The archive has no scenario.toml, so it is not a saved scenario or result.")
        self._folder = scenarios[0].parent

    def __contains__(self, name: str) -> bool:
        return self._folder / name.replace("\\", "/") in self._members

    def __call__(self, name: str) -> bytes:
        if name not in self:
            raise InputError(f"{name!r} is not in the archive. An archive can name only the files that it holds.")
        member = self._members[self._folder / name.replace("\\", "/")]
        with _explained(f"{name!r} is damaged in the archive"):
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError("only deflate is read")
            with self._archive.open(member) as stream:
                return stream.read(member.file_size)


@contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{what}: {error.strerror or error}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"{what}: {error}.") from None
