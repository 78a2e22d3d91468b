"""The flags that commands share are declared once, and reach a command as one `Request`."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

from colidx.cli import options
from colidx.jobs.request import Request

Command = Callable[..., None]
COMMANDS: dict[str, Command] = {}
# The flag for each field of a request.
SHARED = {
    "data": options.Data,
    "current": options.Current,
    "settings": options.Settings,
    "decimal": options.Decimal,
    "date_order": options.Dates,
    "out": options.Out,
    "file_format": options.Format,
    "no_report": options.NoReport,
    "as_json": options.Json,
    "quiet": options.Quiet,
    "verbose": options.Verbose,
}
_LANGUAGE = Parameter("lang", Parameter.KEYWORD_ONLY, default=None, annotation=options.Language)


def command(*shared: str) -> Callable[[Command], Command]:
    """Register a command. In its help, the `shared` flags stand where its `request` does."""
    flags = [
        Parameter(n, Parameter.KEYWORD_ONLY, default=getattr(Request(), n), annotation=SHARED[n])
        for n in shared
    ]

    def register(function: Command) -> Command:
        name = function.__name__.removesuffix("_")

        def run(**given: Any) -> None:
            del given["lang"]  # it is in force before any flag is read
            asked = {field: given.pop(field) for field in shared}
            function(request=Request(**asked, command=name), **given)

        own = signature(function)
        every = [
            f for p in own.parameters.values() for f in (flags if p.name == "request" else [p])
        ]
        # Typer reads the flags from the signature, and the help from the docstring.
        vars(run)["__signature__"] = own.replace(parameters=[*every, _LANGUAGE])
        run.__doc__ = function.__doc__
        COMMANDS[name] = run
        return run

    return register
