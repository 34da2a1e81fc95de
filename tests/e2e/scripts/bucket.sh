#!/usr/bin/env bash
# A replica follows an index by way of a real S3 server, through copies that are cut off or damaged.
# shellcheck source=tests/e2e/scripts/no_network.sh
source "$(dirname "$0")/no_network.sh"
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
command -v rclone >/dev/null || skip "deploy/install-packages.sh interop installs rclone"
command -v weed >/dev/null || skip "tests/install-tools.sh installs SeaweedFS"

unset "${!AWS_@}" "${!RCLONE_@}"
export HOME=$work AWS_ACCESS_KEY_ID=writer AWS_SECRET_ACCESS_KEY=sesame AWS_EC2_METADATA_DISABLED=true \
  RCLONE_S3_ENDPOINT=http://127.0.0.1:8333 COTERIE_METRICS_LISTEN=off
place=s3://indexes/music
root=:s3,env_auth,provider=Other:indexes

cat >identities.json <<'END'
{"identities": [
  {"name": "writer", "credentials": [{"accessKey": "writer", "secretKey": "sesame"}], "actions": ["Admin"]},
  {"name": "reader", "credentials": [{"accessKey": "reader", "secretKey": "sesame"}], "actions": ["List", "Read"]}]}
END
mkdir store
weed server -dir=store -ip=127.0.0.1 -master.telemetry=false -master.peers=none \
  -master.volumeSizeLimitMB=64 -volume.max=20 -volume.minFreeSpace=0 -volume.preStopSeconds=0 \
  -filer.localSocket=filer.socket -s3 -s3.config=identities.json -s3.localSocket=s3.socket &>store.log &
store=$!
eventually curl --silent --output /dev/null "$RCLONE_S3_ENDPOINT"
eventually rclone --quiet mkdir $root

build() {
  coterie-index build --out "${1:-index}" --links "$source_dir/deploy/sample/links.tsv" \
    --stages tree --seed $((++seed)) &>/dev/null
}
seed=0
push=(coterie-index push --index index --to "$place")
pull=(env AWS_ACCESS_KEY_ID=reader coterie-index pull --index replica --from "$place")
serves() { [[ $(coterie info --json) == "{\"index_version\":$1,"* ]]; }
published() { [[ $(rclone --quiet cat $root/music/CURRENT) == "00000$1" ]]; }
refused() {
  ! "${@:2}" 2>complaint || fail "this should have failed: ${*:2}"
  grep "$1" complaint || fail "the complaint lacks \"$1\": $(<complaint)"
}
# cut_off CHECK COMMAND...: kills a slow copy as soon as the check passes.
cut_off() {
  RCLONE_BWLIMIT=20k "${@:2}" &
  local copy=$!
  eventually "$1"
  kill -KILL $copy
  ! wait $copy || fail "the copy had ended"
}

echo "== mistakes"
build
refused 'no published index' "${pull[@]}"
refused 'Signature.*credentials' env AWS_SECRET_ACCESS_KEY=wrong "${push[@]}"
refused 'Signature.*credentials' env AWS_SECRET_ACCESS_KEY=wrong "${pull[@]}"
refused 'AccessDenied' env AWS_ACCESS_KEY_ID=reader "${push[@]}"
refused 'install it' env PATH="$build_dir/bin" "${push[@]}"
echo precious | rclone --quiet rcat $root/202401/sales.csv
refused 'other files' coterie-index push --index index --to s3://indexes

echo "== the manual's commands"
blocks_in docs/object-storage.md sh >manual.sh
# shellcheck source=/dev/null
source manual.sh
eventually serves 1
kill %?every-seconds
wait %?every-seconds || fail "a pull that follows does not end well on SIGTERM"

echo "== a push that is cut off"
build
is_partly_pushed() { [[ -n $(rclone --quiet lsf --recursive --files-only $root/music/000002) ]]; }
cut_off is_partly_pushed "${push[@]}"
published 1 || fail "CURRENT did not go last"
"${pull[@]}" | grep 'Version 1 is already'
"${push[@]}" | grep 'Version 2 is now'

echo "== a pull that is cut off"
is_partly_pulled() { [[ -n $(find replica/.pulling -type f -size +0 2>/dev/null) ]]; }
cut_off is_partly_pulled "${pull[@]}"
[[ $(<replica/CURRENT) == 000001 && ! -e replica/000002 ]] || fail "half a version was published"

echo "== a version that is damaged, or lacks a file"
file=000002/db/$(find index/000002/db -name '*.sst' -printf '%f' -quit)
rclone --quiet deletefile "$root/music/$file"
refused 'not whole.*missing' "${pull[@]}"
tr '\0' '\1' <"index/$file" | rclone --quiet rcat "$root/music/$file"
"${pull[@]}" --every-seconds 0.3 --keep 1 2>follower.log &
eventually grep 'not whole.*checksum' follower.log
serves 1 || fail "a damaged version is served"
"${push[@]}"
eventually serves 2
eventually test ! -e replica/000001

echo "== a rollback, and pruning"
coterie-index rollback --index index
"${push[@]}"
eventually serves 1
build
coterie-index prune --index index --keep 1
"${push[@]}" | grep 'Deleted 2 versions there: 1, 2'
[[ $(rclone --quiet lsf --recursive --files-only $root/music | cut -d/ -f1 | sort -u | xargs) == "000003 CURRENT" ]] ||
  fail "the bucket has other versions"
eventually serves 3

echo "== an indexer that has lost its folder"
for _ in 1 2 3; do
  build other
  refused 'never had' coterie-index push --index other --to $place
done
coterie-index push --index other --to $place --force
serves_other() { [[ $(coterie info --json) == *"$(coterie-index inspect --index other --json)"* ]]; }
eventually serves_other
rm -r index
coterie-index pull --index index --from $place
build
"${push[@]}"
eventually serves 4

echo "== a remote without hashes, and a build whose files have the sizes of another's"
export RCLONE_CONFIG_SEALED_TYPE=crypt RCLONE_CONFIG_SEALED_REMOTE=$work/sealed RCLONE_PROGRESS=true
RCLONE_CONFIG_SEALED_PASSWORD=$(rclone obscure --progress=false sesame)
export RCLONE_CONFIG_SEALED_PASSWORD
for name in aaa bbb; do
  printf 'source\ttarget\n%s\tx\nx\ty\n' $name >links.tsv
  coterie-index build --out $name --links links.tsv --stages tree &>/dev/null
  coterie-index push --index $name --to sealed:music --force
done
coterie-index pull --index unsealed --from sealed:music
coterie-index export --index unsealed --table links | grep bbb
unset RCLONE_PROGRESS

echo "== a store that fails to look a file up"
python3 "$scripts/failing_head.py" 8334 8333 &
eventually curl --silent --output /dev/null http://127.0.0.1:8334
refused 'did not give it; try again' env RCLONE_S3_ENDPOINT=http://127.0.0.1:8334 "${pull[@]}"
refused 'did not give it; try again' env RCLONE_S3_ENDPOINT=http://127.0.0.1:8334 "${push[@]}"

echo "== a store that is down"
kill -KILL $store
eventually grep 'connection refused' follower.log
serves 4 || fail "the replica needs the store"
