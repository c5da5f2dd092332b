"""Run at the start of a process that builds or tests: it collects garbage rarely, and not at exit.

Each full collection walks every imported library, which took an eighth of such a process's time.
"""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
del atexit, gc  # a kernel runs this file among the notebook's own names
