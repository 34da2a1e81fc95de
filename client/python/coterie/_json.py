"""Takes values as `coterie apply` does. The rules are those of common/messages/respell_json.cc."""

from collections.abc import Mapping
from datetime import datetime, timedelta, timezone
from decimal import Decimal, InvalidOperation
from typing import Any

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# A greater number of seconds is past the year 5000, and so is of a finer unit.
_MOST_SECONDS = 10**11


def respell(fields: Mapping[str, Any], descriptor: Any) -> dict[str, Any]:
    """`fields` as proto JSON. What it cannot read stays, for Protobuf to refuse."""
    known = {**descriptor.fields_by_camelcase_name, **descriptor.fields_by_name}
    return {key: _value(each, known[key]) if key in known else each for key, each in fields.items()}


def _value(value: Any, field: Any) -> Any:
    if isinstance(value, list):
        return [_value(entry, field) for entry in value]
    if inner := field.message_type:
        if inner.full_name == "google.protobuf.Timestamp":
            return _time(str(value)) or value
        has_fields = isinstance(value, Mapping) and inner.file.package != "google.protobuf"
        return respell(value, inner) if has_fields else value
    if field.enum_type and isinstance(value, str):
        name = f"{field.enum_type.values[0].name.rpartition('_')[0]}_{value.upper()}"
        return name if name in field.enum_type.values_by_name else value
    return str(value) if field.type == field.TYPE_STRING and type(value) in (int, float) else value


def _time(text: str) -> str | None:
    """Of a Unix time, or of ISO 8601 or SQL's form. Without a zone, it is in UTC."""
    try:
        try:
            seconds = Decimal(text)
            for _ in ("milliseconds", "microseconds", "nanoseconds"):
                seconds /= 1000 if seconds >= _MOST_SECONDS else 1
            time = _EPOCH + timedelta(microseconds=round(seconds * 10**6))
        except InvalidOperation:
            time = datetime.fromisoformat(text.removesuffix(" UTC").replace("/", "-"))
    except (ValueError, OverflowError):
        return None
    return time.replace(tzinfo=time.tzinfo or timezone.utc).isoformat()
