#!/usr/bin/env bash
# Builds on two ranks that can reach each other only by TCP, in two network namespaces that have no
# way out.
if [[ ${2:-} != inside ]]; then
  unshare --map-root-user --net ip link add type veth 2>/dev/null ||
    { echo "Skipped: network namespaces cannot be made here" && exit 77; }
  exec unshare --map-root-user --net --uts "$0" "$1" inside
fi
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"

hostname near
unshare --net --uts sh -c 'hostname far && touch ready && exec sleep 600' &
far=$!
eventually test -e ready
ip link add wire type veth peer name wire netns "$far"
ip link set lo up && ip address add 10.77.0.1/24 dev wire && ip link set wire up
nsenter --target "$far" --net sh -c \
  'ip link set lo up && ip address add 10.77.0.2/24 dev wire && ip link set wire up'

# mpirun starts its daemon on the other host with this, in place of ssh.
cat >agent <<EOF
#!/bin/sh
shift
exec nsenter --target $far --net --uts sh -c "\$*"
EOF
chmod +x agent

flags=(--links "$source_dir/deploy/sample/links.tsv" --walks 2 --threads 1
  --taggings "$source_dir/deploy/sample/taggings.tsv")
coterie-index build --out alone "${flags[@]}" >/dev/null
ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --host 10.77.0.1,10.77.0.2 -n 2 \
  --bind-to none --mca plm_rsh_agent "$work/agent" --mca pml ob1 --mca btl self,tcp \
  --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire \
  "$build_dir/bin/coterie-index" build --out together "${flags[@]}"

for table in modules coi coi-graph overlap cocited cocited-perfect; do
  for index in alone together; do coterie-index export --index $index --table $table >$index.tsv; done
  cmp alone.tsv together.tsv
done
received=$(awk '$1 == "wire:" { print $2 }' /proc/net/dev)
((received > 1000000)) || fail "only $received bytes crossed the wire"
