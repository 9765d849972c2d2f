"""One answer, from a line of JSON to another. As a process of its own, it can be stopped."""

import io
import json
import os
import sys
from threading import Thread

from mpaging.widgets.workbench.answers import answer


def leave_with_parent() -> None:
    """The input closes if the notebook's kernel ends, and an endless loop must not outlive it."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    question, sys.stdin = json.loads(input()), io.StringIO()
    Thread(target=leave_with_parent, daemon=True).start()
    print("\n" + json.dumps(answer(*question)), flush=True)
    os._exit(0)
