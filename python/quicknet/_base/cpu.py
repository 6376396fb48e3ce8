"""What the core may use of the processor."""

import os

USES_VECTORS = os.environ.get("QUICKNET_SIMD") != "0"
