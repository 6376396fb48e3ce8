#!/bin/sh
# Installs the wheel in dist/ with what its check needs, and compares it with the pinned networks.
# The release workflow and `make check-install` both run this, from the root of the checkout.
set -eu
python -m pip install --quiet "$(echo dist/*.whl)[scipy]" pytest
python -m pytest tests/exactness/test_reproducibility.py
