#!/bin/sh
# Installs the wheel, the sdist and the committed tree outside the checkout, and runs each with
# nothing on the path, so without Rust. Then it checks the wheel as a release does.
set -eu
root=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for source in "$root"/dist/*.whl "$root"/dist/*.tar.gz "git+file://$root"; do
    "${PYTHON:-python3}" -m venv --clear env
    env/bin/pip install --quiet --no-cache-dir "$source"
    PATH= env/bin/quicknet krapivsky -n 1e5 --seed 1 -e edges.npz
    PATH= env/bin/python -c "import quicknet as qn; assert qn.load('edges.npz').n_nodes == 10**5"
    echo "installed and ran $source"
done
"${PYTHON:-python3}" -m venv --clear env
cd "$root"
PATH="$scratch/env/bin:$PATH" sh tests/project/pinned.sh
