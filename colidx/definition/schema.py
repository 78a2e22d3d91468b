"""The JSON Schema of a definition, for editors. It is drawn from the types that load one."""

from typing import Any

from msgspec import inspect

from colidx.definition.convert import describe, keys_of
from colidx.definition.load import Span
from colidx.definition.measures import SCHEMES, Basis, Measure, example_names
from colidx.definition.rules import Rules

Schema = dict[str, Any]
_SETTINGS = {"type": "object", "description": "Paths and their new values."}


def json_schema() -> Schema:
    entries: Schema = {}
    _schema(describe(Rules), entries)
    amendment = _schema(describe(Span), entries)
    entries["Span"]["properties"]["set"] = _SETTINGS
    root = entries.pop("Rules")
    root["properties"] |= {
        "extends": {"type": "string", "description": "The id or file that this one changes."},
        "set": _SETTINGS,
        "amendments": {"type": "array", "items": amendment},
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": entries}


def _schema(kind: inspect.Type, entries: Schema) -> Schema:
    """No key is required, as a file may inherit any of them."""
    match kind:
        case inspect.StructType():
            name = kind.cls.__name__
            if name not in entries:
                entries[name] = {
                    "description": kind.cls.__doc__,
                    "type": "object",
                    "additionalProperties": False,
                }
                entries[name]["properties"] = {
                    key: _schema(field.type, entries) for key, field in keys_of(kind).items()
                }
            return {"$ref": f"#/$defs/{name}"}
        case inspect.UnionType():
            return {"anyOf": [_schema(kind.types[0], entries), {"type": "null"}]}
        case inspect.VarTupleType():
            item = _schema(kind.item_type, entries)
            return {"anyOf": [{"type": "array", "items": item}, item]}
        case inspect.DictType():
            return {"type": "object", "additionalProperties": _schema(kind.value_type, entries)}
        case inspect.LiteralType():
            return {"enum": list(kind.values)}
        case inspect.BoolType():
            return {"type": "boolean"}
        case inspect.IntType():
            return {"type": "integer", "minimum": kind.ge, "maximum": kind.le}
        case inspect.CustomType() if kind.cls in (Measure, Basis):
            schemes = SCHEMES if kind.cls is Basis else ()
            return {"type": "string", "examples": [*schemes, *example_names()]}
        case inspect.CustomType():
            return {"type": ["string", "number"], "description": kind.cls.__doc__}
    return {"type": ["string", "number"]}
