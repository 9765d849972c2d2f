"""What a policy costs on a chain, and the chains on which it costs most."""

import sys

from mpaging.charging import schemes, steps

# The reference of release 0.1 gave these addresses, so programs may use them.
sys.modules[f"{__name__}.charging"] = sys.modules["mpaging.charging"]
sys.modules[f"{__name__}.charging.schemes"] = schemes
sys.modules[f"{__name__}.charging.records"] = steps
