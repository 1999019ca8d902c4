"""What a reader tells the user beside the table."""

from collections.abc import Callable
from typing import NamedTuple


class Note(NamedTuple):
    """A sentence for the user. One about an assumption has the option that overrides it, and when to set that."""

    sentence: str
    option: str | None = None
    case: str = "If that is wrong"
    value: str | None = None

    def text(self, key_of: Callable[[str], str]) -> str:
        if self.option is None:
            return self.sentence
        return f"{self.sentence} {self.case}, set {key_of(self.option)}{f' to {self.value}' if self.value else ''}."
