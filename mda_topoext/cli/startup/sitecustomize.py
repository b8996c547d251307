"""Runs at the start of each Python below ``mda-topoext run``, to have the formats registered there.

The plugin is imported right after MDAnalysis, so a process that never uses that pays nothing.
Any Python 3 may run this file, so it keeps to old syntax.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

_PLUGIN = "mda_topoext"
_HERE = os.path.dirname(os.path.abspath(__file__))


class _PluginAfterMDAnalysis:
    def __init__(self) -> None:
        self._is_searching = False

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> "ModuleSpec | None":
        if name != "MDAnalysis" or self._is_searching:
            return None
        self._is_searching = True
        try:
            spec = find_spec(name)
        finally:
            self._is_searching = False
        if spec is not None and spec.loader is not None:
            execute = spec.loader.exec_module

            def execute_both(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == name and _PLUGIN not in sys.modules:
                    _import_plugin()

            spec.loader.exec_module = execute_both  # type: ignore[method-assign]
        return spec


def _import_plugin() -> None:
    """Import the copy that the parent process has, even if this Python's path lacks it."""
    try:
        spec = PathFinder.find_spec(_PLUGIN, [os.path.normpath(os.path.join(_HERE, "../../.."))])
        if spec is None or spec.loader is None:
            raise ImportError("it was moved or removed")
        sys.modules[_PLUGIN] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
    except Exception as error:  # such as a Python or an MDAnalysis that is too old
        sys.modules.pop(_PLUGIN, None)
        remark = f"{sys.executable} cannot import the plugin, so it lacks its formats ({error!r})"
        print(f"mda-topoext: warning: {remark}", file=sys.stderr)


def _run_hidden_sitecustomize() -> None:
    """Python runs only the first module of this name, and the environment may have its own."""
    sys.path[:] = [each for each in sys.path if os.path.abspath(each) != _HERE]
    this = sys.modules.pop(__name__)
    try:
        if find_spec(__name__) is not None:
            __import__(__name__)
    finally:
        sys.modules.setdefault(__name__, this)


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, _PluginAfterMDAnalysis())
    _run_hidden_sitecustomize()
