"""Find the nodes that keep a power grid from synchronising, and cure them with delayed feedback.

The public interface is the list of names in `__init__.pyi`; the subpackages may change between
releases. Each name loads on first use, which keeps `swinglab --help` instant.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
