#!/usr/bin/env bash
# The tests of tests/e2e/browser, in headless Chromium. They leave a picture of each page in the
# folder `screenshots` of the build.
# shellcheck source=tests/e2e/scripts/no_network.sh
source "$(dirname "$0")/no_network.sh"
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
if ! command -v chromedriver >/dev/null || ! /usr/bin/python3 -c 'import grpc, selenium, setuptools'; then
  skip "deploy/install-packages.sh interop installs Chromium and Selenium"
fi

# For the code that the explorer writes.
copy_python_sources
(cd project/client/python && /usr/bin/python3 -W ignore setup.py --version)
export PYTHONPATH=$work/project/client/python SCREENSHOTS=$build_dir/screenshots HOME=$work
mkdir -p "$SCREENSHOTS"
python_tests /usr/bin/python3 browser "${@:2}"
