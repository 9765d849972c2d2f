"""One answer, from JSON to JSON. A notebook runs it as a process, so that it can be stopped."""

import json
import sys

from mpaging.widgets.workbench.answers import answer

if __name__ == "__main__":
    print("\n" + json.dumps(answer(*json.load(sys.stdin))))
