"""Find the nodes that keep a power grid from synchronising, and cure them with delayed feedback.

`build_system` puts a model and its parameters on a grid. Each study, such as `simulate`, `sweep` or
`control`, takes that system and returns an xarray dataset, which `plot` draws and `save` stores.
`dir(swinglab)` lists the public names, and `help` explains each of them with an example. The
subpackages may change between releases.
"""

import lazy_loader

from swinglab.support.interrupts import guard_notebook_interrupts as _guard_interrupts
from swinglab.support.version import __version__ as __version__

# Each name in __init__.pyi loads on first use, which keeps `swinglab --help` instant.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_guard_interrupts()
