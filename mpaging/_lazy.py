"""Import a module only when one of its names is first used, as SciPy does."""

import ast
from importlib import import_module
from typing import Any


def load_lazily(package: dict[str, Any]) -> None:
    """Export what a package's ``__init__`` imports under ``if TYPE_CHECKING``."""
    source = ast.parse(package["__loader__"].get_source(package["__name__"]))
    block: Any = next(node for node in source.body if isinstance(node, ast.If))
    homes = {name.name: line.module for line in block.body for name in line.names}

    def load(name: str) -> Any:
        if name in homes:
            found = getattr(import_module(homes[name]), name, None)
            return package.setdefault(name, found or import_module(f"{homes[name]}.{name}"))
        inside = [each for each, home in homes.items() if home.split(".")[1] == name]
        for each in inside:  # a room, as in mp.model.instances
            load(each)
        if name not in package:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        return package[name]

    package.update(__getattr__=load, __dir__=lambda: sorted({*package, *homes}))
