#!/usr/bin/env bash
# Installs into build/tools the programs that some checks use, and that Debian lacks. A check whose
# program is missing says that it was skipped.
set -euo pipefail
cd "$(dirname "$0")/.."

npm install --silent --prefix build/tools @bufbuild/buf@1.76.0 @bufbuild/protobuf@2.10.0 \
  @connectrpc/connect@2.1.0 @connectrpc/connect-node@2.1.0 prettier@3.6.2 ||
  echo "buf, Connect's client and Prettier could not be installed"

if [[ ! -x build/tools/conda/bin/weed || ! -x build/tools/conda/bin/kube-apiserver ]]; then
  micromamba create --quiet --yes --prefix "$PWD/build/tools/conda" --override-channels \
    --channel conda-forge etcd=3 kubernetes-client=1.34 kubernetes-server=1.34 seaweedfs=4 ||
    echo "Kubernetes and SeaweedFS could not be installed; that takes micromamba"
fi
