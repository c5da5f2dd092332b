"""The error that the command line reports in one message, without a traceback."""

import re
from importlib.util import find_spec


class BookError(Exception):
    """Something the reader can put right."""


def need(extra: str, *modules: str, also: str = "") -> None:
    """Refuse to go on without ``modules``, and name the extra that installs them."""
    if missing := [name for name in modules if not find_spec(name)]:
        raise BookError(
            f"this command needs {' and '.join(missing)}{also}. Install damtol with its {extra} "
            f'extra: in a checkout, pip install ".[{extra}]".'
        )


def uncoloured(text: str) -> str:
    """``text`` without the terminal codes that Sphinx and IPython put in their messages."""
    return re.sub(r"\x1b\[[0-9;]*[a-zA-Z]", "", text)
