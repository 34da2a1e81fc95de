#!/usr/bin/env bash
# The Python package installs in each way, away from the checkout and with Debian's packages for its
# dependencies. It then runs the manual's example, passes tests/e2e/python, and has types.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
/usr/bin/python3 -W ignore -c 'import grpc, google.protobuf, setuptools, pip, wheel' ||
  skip "deploy/install-packages.sh interop installs grpcio and pip"

copy_python_sources
git -C project init --quiet
git -C project add .
git -C project -c user.name=test -c user.email=test@example.com commit --quiet --message test

/usr/bin/python3 -m venv --system-site-packages --without-pip environment
PATH=$work/environment/bin:$PATH
pip() { python -m pip --quiet --isolated --no-cache-dir --disable-pip-version-check "$@"; }
offline=(--no-index --no-build-isolation)
pip wheel "${offline[@]}" --no-deps project/client/python
for origin in project/client/python "git+file://$work/project#subdirectory=client/python" coterie-*.whl; do
  pip uninstall --yes coterie 2>/dev/null
  pip install "${offline[@]}" "$origin"
  [[ "coterie $(python -c 'import coterie; print(coterie.__version__)')" == $(coterie --version) ]] ||
    fail "$origin gave no package of this version"
done
rm -rf project

cp -r "$source_dir/tests/released/format-3" index
serve index --changes embedded
blocks_in docs/python.md python | sed "s/127.0.0.1:50051/$COTERIE_SERVER/" >example.py
python example.py | tee answer
grep -q Slayer answer || fail "the example did not read its own write"
python_tests python python

command -v mypy >/dev/null || skip "deploy/install-packages.sh lint installs mypy"
cat example.py - >mistakes.py <<'END'
client.find_facets(max_facet=3)
client.lookup(query="a").sequence.upper()
next(client.iter_members(community_id="a")).name + 1
END
mypy --strict --python-executable environment/bin/python mistakes.py >report || true
[[ $(grep -c error: report) == 3 && $(<report) == *max_facet*upper*'"str" and "int"'* ]] ||
  fail "mypy did not find just the three mistakes: $(<report)"
