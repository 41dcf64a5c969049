"""Making an app's widgets before there is a browser to tell of them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.getipython import get_ipython

from ..addresses import SERVING


@contextmanager
def untold() -> Iterator[None]:
    """Under `seisnb serve` the browser connects after the app is made, and then asks for all the widgets at once.

    Until then the server would only read their thousands of messages and drop them, which takes a second.
    """
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None or SERVING not in os.environ:
        yield
        return
    send = kernel.session.send

    def send_all_but_widgets(stream: Any, msg_or_type: Any, *rest: Any, **named: Any) -> Any:
        if msg_or_type in ("comm_open", "comm_msg", "comm_close"):
            return None
        return send(stream, msg_or_type, *rest, **named)

    kernel.session.send = send_all_but_widgets
    try:
        yield
    finally:
        kernel.session.send = send
