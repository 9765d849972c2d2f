"""Import a module only when one of its names is first used, as SciPy does."""

from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import Any


def lazy_names(
    namespace: dict[str, Any], modules: Mapping[str, Iterable[str]]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's ``__getattr__`` and ``__dir__``. A module's last name stands for itself."""
    homes = {name: module for module, names in modules.items() for name in names}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        module = import_module(homes[name], namespace["__name__"])
        itself = homes[name].endswith(f".{name}") and not hasattr(module, name)
        return namespace.setdefault(name, module if itself else getattr(module, name))

    return load, lambda: sorted({*namespace, *homes})
