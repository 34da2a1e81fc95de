#!/usr/bin/env bash
# Builds on two ranks that can reach each other only by TCP, in two network namespaces that have no
# way out. Each has a scratch folder of its own, and the far one cannot see the index.
if [[ ${2:-} != inside ]]; then
  unshare --map-root-user --net ip link add type veth 2>/dev/null ||
    { echo "Skipped: network namespaces cannot be made here" && exit 77; }
  exec unshare --map-root-user --net --uts "$0" "$1" inside
fi
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"

hostname near
mkdir disk
unshare --net --uts --mount sh -c \
  'hostname far && mount -t tmpfs none disk && mkdir disk/scratch && touch ready && exec sleep 600' &
far=$!
eventually test -e ready
mkdir disk/scratch
ip link add wire type veth peer name wire netns "$far"
ip link set lo up && ip address add 10.77.0.1/24 dev wire && ip link set wire up
nsenter --target "$far" --net sh -c \
  'ip link set lo up && ip address add 10.77.0.2/24 dev wire && ip link set wire up'

# mpirun starts its daemon on the other host with this, in place of ssh.
cat >agent <<EOF
#!/bin/sh
shift
exec nsenter --target $far --net --uts --mount sh -c "\$*"
EOF
chmod +x agent

# Each rank starts through this, which keeps rank 0's messages and may doom one of the two.
cat >rank <<EOF
#!/bin/sh
[ "\$OMPI_COMM_WORLD_RANK" = 0 ] && exec 2>"\$DIE_LOG"
[ "\$OMPI_COMM_WORLD_RANK" = "\$VICTIM" ] && export LD_PRELOAD=$build_dir/tests/libdie_in_stage.so
exec $build_dir/bin/coterie-index build --out $work/disk/index --scratch $work/disk/scratch "\$@"
EOF
chmod +x rank
export DIE_LOG=$work/log DIE_AT=never VICTIM=none
export ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0
together() {
  : >"$DIE_LOG"
  mpirun --allow-run-as-root --host 10.77.0.1,10.77.0.2 -n 2 --bind-to none \
    --mca plm_rsh_agent "$work/agent" --mca pml ob1 --mca btl self,tcp \
    --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire --mca odls_base_sigkill_timeout 0 \
    -x DIE_LOG -x DIE_AT -x VICTIM -x ASAN_OPTIONS "$work/rank" --threads 1 "$@"
}
checksums() {
  coterie-index inspect --json --index "$1" | tr -d ' \n' | grep -o '"tables".*"files"' |
    grep -o '"crc32":[0-9]*'
}
expect_the_same_tables() {
  rm -rf alone disk/index
  coterie-index build --out alone "$@" >/dev/null
  together "$@"
  [[ -n $(checksums alone) && $(checksums alone) == $(checksums disk/index) ]] || fail "the tables differ"
}

# Enough for a share of the links on each rank, and for vectors of which the far rank writes a file.
awk 'BEGIN { for (i = 0; i < 240000; ++i) print "v" i % 80000 "\tv" (i * 7 + int(i / 80000)) % 80000 }' >many.tsv
expect_the_same_tables --links "$work/many.tsv" --stages embedding
received=$(awk '$1 == "wire:" { print $2 }' /proc/net/dev)
((received > 4000000)) || fail "only $received bytes crossed the wire"

sample=(--links "$source_dir/deploy/sample/links.tsv" --taggings "$source_dir/deploy/sample/taggings.tsv")
expect_the_same_tables "${sample[@]}"

VICTIM=0
for stage in ingest catalog content 'graph (users)' related 'tree (users)' 'layout (users)' \
  'embedding (users)' tags coi overlap 'cocited (users)'; do
  VICTIM=$((1 - VICTIM))
  DIE_AT="$stage: started"
  if together "${sample[@]}" >/dev/null 2>&1; then fail "the build outlived rank $VICTIM"; fi
  grep --quiet --fixed-strings "$DIE_AT" "$DIE_LOG" || fail "it ended before $stage: $(cat "$DIE_LOG")"
  [[ $(cat disk/index/CURRENT) == 000001 ]] || fail "a version was published"
  left=$(find disk/scratch "/proc/$far/root/$work/disk/scratch" -mindepth 1)
  [[ -z $left ]] || fail "scratch files are left: $left"
done
coterie-index verify --index disk/index
