"""What a policy costs on a chain, and the chains on which it costs most."""

import sys

import mpaging.charging as charging
from mpaging.charging import schemes, steps

# The reference of release 0.1 gave these addresses, so programs may use them.
vars(charging)["records"] = steps
sys.modules[f"{__name__}.charging"] = charging
sys.modules[f"{__name__}.charging.schemes"] = schemes
sys.modules[f"{__name__}.charging.records"] = steps
