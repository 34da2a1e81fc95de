#!/usr/bin/env bash
# A real Prometheus scrapes the server, and has every metric that the dashboard, the alerts and the
# manual name.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
command -v prometheus >/dev/null || skip "deploy/install-packages.sh interop installs Prometheus"
monitoring=$source_dir/deploy/monitoring

promtool test rules "$source_dir/tests/e2e/scripts/alerts_test.yaml"
coterie-index build --out index --links "$source_dir/deploy/sample/links.tsv" --walks 1 \
  --metrics-file build.prom >/dev/null
openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -out tls.pem -keyout tls.key 2>/dev/null
serve index --changes embedded --tls-cert tls.pem --tls-key tls.key
promtool check metrics <build.prom
curl -sSf "http://$metrics_address/metrics" | grep -v exposer_ | promtool check metrics

cp "$monitoring/alerts.yaml" .
sed "s/coterie:9464/$metrics_address/; s/15s/1s/g" "$monitoring/prometheus.yaml" >prometheus.yaml
prometheus --config.file prometheus.yaml --storage.tsdb.path data \
  --web.listen-address 127.0.0.1:0 2>log &
eventually grep -q 'Listening on' log
address=$(sed -n 's/.*"Listening on" address=//p' log)
query() { promtool query instant "http://$address" "$1"; }
has() { [[ $(query "$1") == *"=>"* ]]; }
eventually has 'up{job="coterie"} == 1'

names=$(cat "$monitoring"/{dashboard.json,alerts.yaml} "$source_dir/docs/operations.md" |
  grep -oE '\b(coterie|process)_[a-z_]+' | sort -u)
for name in $names; do
  has "$name or ${name}_count" || grep -q "^$name" build.prom || fail "there is no metric $name"
done
# shellcheck disable=SC2016 # These are Grafana's variables.
sed -n 's/.*"expr": "\(.*\)", "legendFormat.*/\1/p' "$monitoring/dashboard.json" |
  sed 's/\\"/"/g; s/$job/coterie/g; s/$__rate_interval/1m/g' >queries
[[ -s queries ]] || fail "the dashboard has no queries"
while read -r expression; do query "$expression" >/dev/null; done <queries
