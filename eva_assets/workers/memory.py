"""Settings of the memory managers, for processes that are wholly ours."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """The libraries make a million lasting objects, which need never be searched for garbage."""
    # glibc keeps freed blocks for reuse up to the size of the largest yet freed, at most 32 MB.
    # Smaller tables would otherwise be asked of the system anew, page by page.
    bytes(32_000_000)
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
