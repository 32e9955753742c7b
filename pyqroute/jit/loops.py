"""Keeps LLVM from unrolling and vectorising the kernels' loops.

They run over a few hops, or use `lanes`, so that gains nothing and takes an eighth of the compile time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding
from numba.core.compiler_lock import global_compiler_lock


@contextmanager
def plain_loops() -> Iterator[None]:
    """Applies to what is compiled within it. numba has no option for this, so its call to LLVM is wrapped."""
    with global_compiler_lock:  # the user's own functions, in other threads, wait and are not affected
        usual = getattr(llvmlite.binding, "create_pass_builder", None)
        if usual is None:
            yield
            return

        def plain(machine: Any, options: Any) -> Any:
            options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = False
            return usual(machine, options)

        llvmlite.binding.create_pass_builder = plain
        try:
            yield
        finally:
            llvmlite.binding.create_pass_builder = usual
