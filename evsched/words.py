"""Small helpers for the sentences that users read."""

from typing import SupportsInt


def counted(count: SupportsInt, one: str, many: str | None = None) -> str:
    """Such as "1 car" or "1,200 cars". Give `many` where an s at the end will not do."""
    return f"{int(count):,} {one if int(count) == 1 else many or one + 's'}"
