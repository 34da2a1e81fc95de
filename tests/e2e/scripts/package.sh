#!/usr/bin/env bash
# The Debian package, unpacked outside the checkout, does the main job, and the manual's C++ example
# builds against it.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
command -v dpkg-shlibdeps >/dev/null || skip "deploy/install-packages.sh package installs dpkg-dev"

cpack --config "$build_dir/CPackConfig.cmake" -B . -D CPACK_DEBIAN_COMPRESSION_TYPE=zstd
dpkg-deb --extract coterie_*.deb root
[[ $(dpkg-deb --field coterie_*.deb Depends) == *librocksdb* ]] || fail "it depends on too little"
for file in lib/systemd/system/coterie{.service,-update.service,-update.timer} \
  usr/include/coterie/v1/coterie.proto; do
  [[ -f root/$file ]] || fail "it lacks $file"
done

PATH=$work/root/usr/bin:$PATH
sample=root/usr/share/coterie/sample
coterie-index build --out index --interests $sample/interests.tsv --items $sample/items.tsv \
  --taggings $sample/taggings.tsv --tags $sample/tags.tsv --stages tree,embedding >/dev/null
serve index --config root/etc/coterie/server.conf

mkdir example
blocks_in docs/clients.md cmake >example/CMakeLists.txt
blocks_in docs/clients.md cpp | sed "s/127.0.0.1:50051/$COTERIE_SERVER/" >example/main.cc
cmake -S example -B example/build -G Ninja -D CMAKE_PREFIX_PATH="$work/root/usr" --log-level=WARNING
cmake --build example/build
example/build/example | tee answer
grep -q bebop answer || fail "the example found no jazz"
