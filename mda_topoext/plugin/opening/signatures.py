"""Showing in ``help`` and in the manual the options that a function takes as ``**keywords``."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ...model.options import KEYWORDS

Function = TypeVar("Function", bound=Callable[..., Any])


def listing(
    names: Iterable[str], *, is_open: bool = True, **defaults: Any
) -> Callable[[Function], Function]:
    """Put these options into a function's signature. Unless it `is_open`, it takes no others."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        options = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, KEYWORDS[name].default),
            )
            for name in names
            if name not in signature.parameters
        ]
        parameters = [*own, *options, *([rest] if is_open else [])]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return decorate
