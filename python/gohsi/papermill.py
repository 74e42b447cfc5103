"""Teaches papermill to write parameters in Go.

papermill has no entry point for translators. It does import every engine when it starts, so this module
is declared as one, and registers the translator on the way.
"""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from papermill.engines import NBClientEngine as Engine
from papermill.models import Parameter
from papermill.translators import papermill_translators

__all__ = ["Engine", "GoTranslator"]

GO_TYPES = {bool: "bool", int: "int", float: "float64", str: "string"}
DECLARATION = re.compile(
    r'(?:var\s+(?P<var>\w+)\s*(?P<type>[^=]*?)\s*=|(?P<short>\w+)\s*:=)\s*(?P<default>(?:"(?:\\.|[^"\\])*"|.)*?)'
    r"\s*(?://\s*(?P<help>.*))?"
)


def literal(value: object) -> str:
    """Returns Go that denotes the value and does nothing else."""
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if isinstance(value, bool | int | float | str):
        # JSON's escapes are all Go's too. Go alone forbids a byte order mark.
        return json.dumps(value, ensure_ascii=False).replace("\ufeff", r"\ufeff")
    if isinstance(value, list | tuple):
        if not value:
            return "nil"
        kinds = {GO_TYPES.get(type(element), "any") for element in value}
        kind = "float64" if kinds == {"int", "float64"} else kinds.pop() if len(kinds) == 1 else "any"
        return f"[]{kind}{{{', '.join(map(literal, value))}}}"
    raise ValueError(f"{value!r} cannot be a parameter: pass a string, a number, a boolean or a list of them")


class GoTranslator:
    """Assigns rather than declares, so that the declared type holds and a misspelt name is an error."""

    @staticmethod
    def codify(parameters: Mapping[str, object], comment: str = "Parameters") -> str:
        lines = [f"// {line}" for line in comment.splitlines()]
        for name, value in parameters.items():
            if not name.isidentifier() or name == "_":
                raise ValueError(f"{name!r} is not the name of a Go variable")
            lines.append(f"{name} = {literal(value)}")
        return "\n".join(lines) + "\n"

    @staticmethod
    def inspect(parameters_cell: Mapping[str, Any]) -> list[Parameter]:
        """Lists the variables that are declared one to a line, for `papermill --help-notebook`."""
        matches = (DECLARATION.fullmatch(line.strip()) for line in parameters_cell["source"].splitlines())
        return [
            Parameter(match["var"] or match["short"], match["type"] or "None", match["default"], match["help"] or "")
            for match in matches
            if match
        ]


papermill_translators.register("gohsi", GoTranslator)
