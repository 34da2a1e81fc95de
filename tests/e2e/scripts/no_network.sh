# shellcheck shell=bash
# Source this before common.sh. It starts the test anew where there is only loopback, since other
# people's programs may reach out by default. Every port is free there.
if [[ -z ${has_no_network:-} ]]; then
  unshare --map-root-user --net true 2>/dev/null ||
    { echo "Skipped: network namespaces cannot be made here" && exit 77; }
  has_no_network=true exec unshare --map-root-user --net "$0" "$@"
fi
ip link set lo up
