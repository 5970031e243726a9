"""The `wavecut` command.

It loads the native module without the package around it. That would import NumPy, which takes longer than a small
solve, and whose threads would take the signals that are meant for the solver.
"""

import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    """Runs the command that the process was started with, and returns its exit status."""
    package = find_spec("wavecut")
    native = package and PathFinder.find_spec("wavecut._native", package.submodule_search_locations)
    if native is None or native.loader is None:
        raise ImportError("the package wavecut is not installed whole")
    module = module_from_spec(native)
    native.loader.exec_module(module)
    # Python's handler would never run while the command does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return int(module.command(sys.argv[1:]))
