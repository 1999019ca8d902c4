"""What a setting's field allows, for forms, sweeps and the reference."""

from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo


def kind_of(field: FieldInfo) -> Any:
    """The field's type, less the None of an optional one."""
    kind = field.annotation
    return get_args(kind)[0] if get_origin(kind) in (Union, UnionType) else kind


def choices_of(field: FieldInfo) -> list[Any]:
    kind = kind_of(field)
    return list(get_args(kind)) if get_origin(kind) is Literal else []


def bounds_of(field: FieldInfo) -> tuple[Any, Any] | None:
    """The lowest and highest value of a number."""
    rules = {name: getattr(rule, name) for rule in field.metadata for name in ("ge", "gt", "le") if hasattr(rule, name)}
    return (kind_of(field)(rules.get("ge", rules.get("gt"))), kind_of(field)(rules["le"])) if "le" in rules else None
