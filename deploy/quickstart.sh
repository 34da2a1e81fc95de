#!/usr/bin/env bash
# Builds Coterie, indexes the sample, and shows a query of each kind.
set -euo pipefail

usage="Usage: deploy/quickstart.sh [--serve]
  --serve  Leave the server running, and print the explorer's address and commands to try"
serve=false
case "$*" in
  "") ;;
  --serve) serve=true ;;
  -h | --help) echo "$usage" && exit 0 ;;
  *) echo "$usage" >&2 && exit 2 ;;
esac

cd "$(dirname "$0")/.."
bin=$PWD/build/release/bin
export PATH=$bin:$PATH

heading() { printf '\n== %s\n' "$1"; }

# Prints a command as one would type it, and runs it.
show() {
  local word line='$'
  for word; do
    if [[ $word == *" "* ]]; then line+=" '$word'"; else line+=" $word"; fi
  done
  printf '%s\n' "$line"
  "$@"
}

build() {
  deploy/install-packages.sh build
  heading "Building (a few minutes the first time)"
  cmake --preset release --log-level=WARNING >/dev/null
  cmake --build --preset release --target coterie-index coterie-server coterie
}

index_sample() {
  heading "Indexing the sample, a synthetic music site"
  local table tables=()
  for table in users items tags links item-links interests taggings taxonomy item-classes; do
    tables+=("--$table" "deploy/sample/$table.tsv")
  done
  show coterie-index build --out "$work/index" "${tables[@]}"
}

start_server() {
  heading "Starting the server"
  coterie-server --index "$work/index" --changes embedded --listen 127.0.0.1:0 \
    --http-listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 --address-file "$work/addresses" \
    </dev/null >"$work/server.log" 2>&1 &
  server=$!
  until [[ -e $work/addresses ]]; do
    if ! kill -0 "$server" 2>/dev/null; then
      cat "$work/server.log" >&2
      exit 1
    fi
    sleep 0.1
  done
  COTERIE_SERVER=$(sed -n 's/^grpc=//p' "$work/addresses")
  export COTERIE_SERVER
  cat "$work/server.log"
}

clean_up() {
  if [[ -n $server ]] && kill "$server" 2>/dev/null; then
    wait "$server" || true
    heading "Stopped the server"
  fi
  rm -rf "$work"
}

tour() {
  heading "The site's main communities"
  show coterie directory
  heading "The page of the first"
  show coterie community items-1
  heading "Those that one listener is in"
  show coterie memberships --user u1
  heading "Who should hear about Portishead"
  show coterie audience Portishead --limit 5

  heading "A few artists, sorted into separate interests, with more for each"
  show coterie facets --vertex "Miles Davis" --vertex "Chet Baker" --vertex Portishead \
    --vertex "Massive Attack" --vertex Metallica
  heading "Someone signs up and likes three artists, and has facets at once"
  local changes='{"user": {"id": "nadia", "name": "Nadia"}}
{"interest": {"user_id": "nadia", "item_id": "a1"}}
{"interest": {"user_id": "nadia", "item_id": "a2"}}
{"interest": {"user_id": "nadia", "item_id": "a63"}}'
  printf '$ coterie apply <<EOF\n%s\nEOF\n' "$changes"
  coterie apply <<<"$changes"
  show coterie facets --user Nadia
  heading "How the catalog divides for someone who likes jazz and trip hop"
  show coterie communities --vertex "Miles Davis" --vertex "Charlie Parker" --vertex Portishead
  heading "For one listener, from what they play"
  show coterie communities --user u1
  heading "For a few words"
  show coterie communities --text "fast distorted guitars"
  heading "The same by the guided genetic method"
  show coterie communities --text "fast distorted guitars" --method genetic --guided -k 6
  heading "How the listeners divide around one of them"
  show coterie communities --user u1 --graph users
  heading "Small connected teams of listeners who know four genres between them"
  show coterie groups --text "bebop, cool jazz, jazz rap and triphop" --limit 2
  heading "A newcomer who likes Miles Davis hops from listener to listener in search of hip hop"
  show coterie coi --likes "Miles Davis" --likes "Chet Baker" --want-class "hip hop" --max-hops 3
  heading "The themes that Portishead is tagged into"
  show coterie overlap --item Portishead

  heading "What one listener might play next, and why"
  show coterie recommend --user u1 --limit 5

  heading "Listeners who are followed together, and their followers"
  show coterie cocited --graph users --limit 2

  heading "Finding things by name"
  show coterie lookup black
  heading "The members of Portishead's community"
  local community
  community=$(coterie communities --vertex Portishead --ids | awk '$1 == 1 { print $NF }')
  show coterie members "$community" --limit 10
  heading "Any RPC, as JSON"
  local request='{"query": "bjork"}'
  echo "\$ echo '$request' | coterie call Lookup"
  coterie call Lookup <<<"$request"
}

invite() {
  local http
  http=http://$(sed -n 's/^http=//p' "$work/addresses")
  heading "The server is running. Open the explorer in a browser:"
  echo "$http/"
  heading "Or try:"
  cat <<EOF
export PATH=$(printf %q "$bin"):\$PATH COTERIE_SERVER=$COTERIE_SERVER
coterie directory --query jazz
coterie memberships --user u1 --suggested
coterie facets --user u1
coterie communities --vertex Metallica --vertex 'Nina Simone'
coterie communities --text 'late night piano' --ids
coterie groups punk 'thrash metal' shoegaze --alpha 0.9
coterie coi --user u1 --max-hops 4
coterie overlap --tag mellow
coterie recommend --user u1 --people
coterie cocited --vertex Metallica
coterie info
curl $http/coterie.v1.Coterie/Lookup --json '{"query": "miles"}'
curl http://$(sed -n 's/^metrics=//p' "$work/addresses")/metrics

To stop it:
kill $server && rm -r $(printf %q "$work")
EOF
}

build
server=
work=$(mktemp -d build/quickstart.XXXX)
trap clean_up EXIT
index_sample
start_server
tour
if $serve; then
  trap - EXIT
  work=$PWD/$work
  invite
fi
