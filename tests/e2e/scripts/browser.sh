#!/usr/bin/env bash
# The tests of tests/e2e/browser, in headless Chromium. They leave a picture of each page in the
# folder `screenshots` of the build.
# shellcheck source=tests/e2e/scripts/no_network.sh
source "$(dirname "$0")/no_network.sh"
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
if ! command -v chromedriver >/dev/null || ! /usr/bin/python3 -c 'import selenium'; then
  skip "deploy/install-packages.sh interop installs Chromium and Selenium"
fi

mkdir -p "$build_dir/screenshots"
SCREENSHOTS=$build_dir/screenshots HOME=$work /usr/bin/python3 -B -m unittest discover \
  --start-directory "$source_dir/tests/e2e/browser" --pattern '*_test.py' "${@:2}"
