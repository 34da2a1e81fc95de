#!/usr/bin/env bash
# Parquet files and folders give the index that their rows give as text.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"

refused() {
  local words=$1
  shift
  ! "$@" >/dev/null 2>refusal || fail "it was read: $*"
  grep -qF "$words" refusal || fail "it does not say '$words': $(cat refusal)"
}
build() { coterie-index build --stages tree --out "$@"; }
rows_of() { coterie-index export --index "$1" --table "$2" | sort; }

printf 'PAR1\0 cut short' >cut.parquet
refused 'conda-forge duckdb-cli' env PATH="$build_dir/bin" coterie-index build --dry-run --links cut.parquet
refused 'neither packed nor piped' build none --links - <cut.parquet
command -v duckdb >/dev/null || skip "duckdb is not installed"
refused 'fetch the file again' build none --links cut.parquet

sample=$source_dir/deploy/sample
duckdb -bail -c "
  CREATE TABLE events AS FROM '$sample/events.tsv';
  COPY events TO 'events.parquet';
  COPY events TO 'parts' (FORMAT parquet, PARTITION_BY (event));
  COPY (SELECT 7::DECIMAL(9, 0) AS id, E'Two\nlines' AS title, ['a, b', 'c'] AS genres,
               0.1::FLOAT AS \"it's \"\"so\"\"\", 'nan'::DOUBLE AS size, '01067' AS zip,
               {'code': 5::DECIMAL(3, 0)} AS maker) TO 'items.parquet';
  COPY (SELECT 'p' AS who, 'view' AS deed, 'a' AS what, 'web' AS via) TO 'odd.parquet';
  COPY (SELECT 7::DECIMAL(38, 9) AS id, encode('Björk''s') AS title, '\\xFF'::BLOB AS picture,
               'inf'::DOUBLE AS ratio, ['nan'::FLOAT] AS more, 9007199254740993 AS seller,
               2.5::DECIMAL(4, 2) AS price) TO 'loose.parquet';
  COPY (SELECT 'a' AS id, {'city': encode('Malmö''s 5%'), 'logo': NULL::BLOB} AS maker,
               {'logo': '\\xFF'::BLOB} AS art) TO 'nested.parquet';
  COPY (SELECT 'a' AS item_id, TIMESTAMPTZ '2027-03-01 09:15:00+02' AS seen_at) TO 'one.parquet'"

# A name that would be a pattern, SQL or a command must stay a name.
awkward="e*[v]'); COPY (SELECT 1) TO 'hit'; -- \$(touch hit).parquet"
mv events.parquet "$awkward"
types=(--event-types "play=1,save=5,hide=dislike")
build text --events "$sample/events.tsv" "${types[@]}"
for table in "$awkward" parts; do
  rm -rf index
  build index --events "$table" "${types[@]}"
  diff <(rows_of text interests) <(rows_of index interests) || fail "$table gives other interests"
done
[[ ! -e hit ]] || fail "a file's name was run"

partition="users/user_id=o'%2F\"x"
mkdir -p "$partition"
mv one.parquet "$partition/data.parquet"
build typed --interests users --items items.parquet --items-attributes 'so=4,size,zip,maker=maker.code'
coterie-index build --dry-run --interests users >shown
grep -qF "user \"o'/\"x\", item \"a\", time 2027-03-01T07:15:00Z" shown || fail "$(cat shown)"
exported=$(coterie-index export --index typed --table items)
[[ $exported == *maker:number*so:number*zip:text*'"7"'*Two*lines*'"5"'*'""'*'"0.1"'*'"01067"'* ]] ||
  fail "the items are $exported"
[[ $(rows_of typed item-classes) == *'a, b'* ]] || fail "a class with a comma was split"
refused '3  what: "a"' build none --interests odd.parquet

build loose --items loose.parquet --items-attributes seller,price --memory-limit 1G
[[ $(rows_of loose items) == $'7\tBjörk\'s\t\t2.5\t9007199254740993\n'*seller:text ]] ||
  fail "the items are $(rows_of loose items)"
build nested --items nested.parquet --items-attributes city=maker.city
[[ $(rows_of nested items) == *"Malmö's 5%"* ]] || fail "the items are $(rows_of nested items)"
refused 'raise --memory-limit' coterie-index build --dry-run --events parts "${types[@]}" --memory-limit 1K

mkdir parts/_delta_log
refused 'Delta Lake' build none --events parts "${types[@]}"
