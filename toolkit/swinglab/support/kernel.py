"""Whether this code runs in a Jupyter kernel. Asking imports nothing."""

import sys
from typing import Any


def kernel_shell() -> Any:
    """The kernel's IPython shell; None in a script, in a terminal and in a kernel's workers."""
    # Another thread may be in the middle of importing these.
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", None)
    get_parent = getattr(sys.modules.get("multiprocessing"), "parent_process", None)
    shell = get_shell and get_shell()
    is_forked = get_parent and get_parent()
    return shell if hasattr(shell, "kernel") and not is_forked else None
