"""From bytes of any format to a reading."""

import re
from collections.abc import Callable
from dataclasses import replace

from evsched.errors import AmbiguousInputError, InputError
from evsched.io.readers import limits
from evsched.io.readers.decoding import decode
from evsched.io.readers.delimited import read_delimited
from evsched.io.readers.records import is_json, read_json
from evsched.io.readers.report import Reading
from evsched.io.readers.sheet import Sheet
from evsched.io.readers.workbook import Workbook, is_workbook
from evsched.model.reading import FileReading


def read_table(
    data: bytes, name: str, options: FileReading, read: Callable[[Sheet], Reading], fits: Callable[[Sheet], bool]
) -> Reading:
    """Apply `read` to the file's table. Among several sheets, `fits` tells which have the right column names."""
    try:
        if len(data) > limits.MAX_FILE_BYTES:
            raise InputError(f"The file is larger than {limits.MAX_FILE_BYTES // 10**6} MB. Save a shorter period.")
        if is_workbook(data):
            return read(_pick_sheet(Workbook(data), options.sheet, read, fits))
        return read(_text_sheet(data, options.encoding))
    except AmbiguousInputError as error:
        raise AmbiguousInputError(f"{name}: {error.question}", error.option, error.choices) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _text_sheet(data: bytes, encoding: str | None) -> Sheet:
    text, encoding, guessed = decode(data, encoding)
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if text[:1000].lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table", "%pdf")):
        raise InputError("This is a web page, XML or PDF. Export the table as CSV, Excel or JSON.")
    # Text copied from a page may come with its code fence or a comment. Its line ends stay, for the line numbers.
    if wrapping := re.match(r"(?:(?:```|//).*\n)+", text):
        text = "\n" * wrapping[0].count("\n") + text[wrapping.end() :].rstrip().removesuffix("```")
    sheet = read_json(text) if is_json(text) else read_delimited(text)
    read_as = "stray bytes were read as cp1252" if encoding == "utf-8" else f"it was read as {encoding}"
    notes = (f"The text is not valid UTF-8, so {read_as}.",) if guessed else ()
    return replace(sheet, recognised={"encoding": encoding}, notes=notes)


def _pick_sheet(
    book: Workbook, wanted: str | None, read: Callable[[Sheet], Reading], fits: Callable[[Sheet], bool]
) -> Sheet:
    def opened(name: str) -> Sheet:
        return replace(book.sheet(name), recognised={"sheet": name})

    listing = ", ".join(map(repr, book.names))
    if wanted is not None:
        names = [name for name in book.names if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            raise InputError(f"There is no sheet {wanted!r}. The sheets are {listing}.")
        return opened(names[0])
    if len(book.visible) == 1:
        return opened(book.visible[0])
    readable, faults = {}, []
    for name in book.visible:
        sheet = None
        try:
            sheet = opened(name)
            read(sheet)
        except AmbiguousInputError:
            pass
        except InputError as error:
            faults.append((sheet is not None and fits(sheet), f"Sheet {name!r}: {error}"))
            continue
        if sheet is not None:
            readable[name] = sheet
    names = [name for name, sheet in readable.items() if fits(sheet)] or list(readable)
    if not names:
        fault = max(faults, key=lambda fault: fault[0], default=(False, ""))[1]
        raise InputError(f"None of the sheets ({listing}) can be read. {fault}")
    if len(names) > 1:
        raise AmbiguousInputError("Which sheet holds the data?", "sheet", names)
    return readable[names[0]]
