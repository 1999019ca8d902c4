"""Keep users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import pandas as pd

# Text that already looks guarded is guarded again, so that `unguard` is an exact inverse.
_FORMULA = r"'*[=+\-@\t\r]"
_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"


def _needs_guard(texts: pd.Series) -> pd.Series:
    return texts.str.match(_FORMULA, na=False) & ~texts.str.fullmatch(_NUMBER, na=False)


def guard(texts: pd.Series) -> pd.Series:
    """Put an apostrophe before text that starts with = + - @, a tab or a carriage return and is not a plain number."""
    texts = texts.astype("str")
    return texts.mask(_needs_guard(texts), "'" + texts)


def unguard(texts: pd.Series) -> pd.Series:
    """Undo `guard`. An apostrophe that `guard` would not have added stays."""
    texts = texts.astype("str")
    quoted = texts.str.startswith("'", na=False)
    if not quoted.any():
        return texts
    rest = texts.str.slice(1)
    return texts.mask(quoted & _needs_guard(rest), rest)
