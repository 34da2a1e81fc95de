#!/usr/bin/env bash
# A real API server takes the manifests, and their pods at the restricted level of pod security. It
# has no node, so the containers' commands are then run here, with a folder for the bucket.
# shellcheck source=tests/e2e/scripts/no_network.sh
source "$(dirname "$0")/no_network.sh"
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
for program in etcd kube-apiserver kubectl; do
  command -v $program >/dev/null || skip "tests/install-tools.sh installs $program"
done
export HOME=$work KUBECONFIG=/dev/null

openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
  -addext subjectAltName=IP:127.0.0.1 -out tls.crt -keyout tls.key 2>/dev/null
echo 'sesame,admin,1,system:masters' >users.csv
etcd --data-dir etcd --listen-client-urls http://127.0.0.1:2379 --listen-peer-urls http://127.0.0.1:2380 \
  --advertise-client-urls http://127.0.0.1:2379 &>etcd.log &
store=$!
kube-apiserver --etcd-servers http://127.0.0.1:2379 --bind-address 127.0.0.1 \
  --advertise-address 127.0.0.1 --endpoint-reconciler-type none --service-cluster-ip-range 10.0.0.0/24 \
  --tls-cert-file tls.crt --tls-private-key-file tls.key --token-auth-file users.csv \
  --service-account-issuer test --service-account-key-file tls.crt \
  --service-account-signing-key-file tls.key &>api.log &
api=$!
trap 'kill -KILL $api $store 2>/dev/null || true; clean_up' EXIT
kube() {
  kubectl --server https://127.0.0.1:6443 --certificate-authority tls.crt --token sesame \
    --namespace coterie --warnings-as-errors "$@"
}
eventually kube get --raw /readyz 2>/dev/null

kube create namespace coterie
kube label namespace coterie pod-security.kubernetes.io/{enforce,warn}=restricted
kube create serviceaccount default
cp -r "$source_dir/deploy/kubernetes" manifests
sed -i 's/server.yaml\]/server.yaml, updater.yaml]/' manifests/kustomization.yaml
kube apply --validate=strict --kustomize manifests

# The level is enforced only on pods, which no controller makes here.
template() {
  local path=.spec.template
  [[ $1 == deployment/* ]] || path=.spec.jobTemplate$path
  kube get "$1" --output "jsonpath={$path.spec$2}"
}
pod() {
  printf '{"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "%s"}, "spec": %s}' \
    "${1#*/}" "$(template "$1" "")"
}
for owner in deployment/coterie cronjob/coterie-{index,update}; do
  pod "$owner" | kube create --filename -
done
! pod deployment/coterie | sed 's/"runAsNonRoot":true/"runAsNonRoot":false/' |
  kube create --dry-run=server --filename - 2>refusal || fail "a pod may run as root"
grep -q 'violates PodSecurity' refusal || fail "that pod was refused for another reason: $(<refusal)"

command -v rclone >/dev/null || skip "deploy/install-packages.sh interop installs rclone"
export BUCKET=$work/bucket
run_job() {
  template "cronjob/$1" '.containers[0].args[0]' |
    sed "s#/var/lib/coterie#indexer#g; s#/input#$source_dir/deploy/sample#g" | sh -e >/dev/null
}
words_of() {
  template deployment/coterie "$1.command[*]} {.spec.template.spec$1.args[*]" |
    sed "s#/var/lib/coterie#replica#; s#\$(BUCKET)#$BUCKET#"
}
run_job coterie-index
read -ra pull <<<"$(words_of '.initContainers[0]')"
"${pull[@]}"
read -ra follow <<<"$(words_of '.containers[1]')"
serve replica/index
# The update needs a change in the indexer's log.
(serve indexer/index --changes embedded && coterie apply <<<'{"user": {"id": "nadia"}}' && kill $! && wait)
run_job coterie-update
"${follow[@]}" &
eventually coterie lookup nadia 2>/dev/null
