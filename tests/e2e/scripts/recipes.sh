#!/usr/bin/env bash
# Runs each recipe of the manual, as the page has it, and checks the rows of its index.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
command -v duckdb >/dev/null || skip "duckdb is not installed"

blocks_in docs/recipes.md sh | csplit --quiet --elide-empty-files --prefix recipe - '/^duckdb /' '{*}'
recipes=(recipe*)

# Builds by the page's next recipe.
cook() {
  rm -rf index
  bash -euo pipefail "${recipes[0]}" >log 2>&1 || fail "$(cat "${recipes[0]}" log)"
  recipes=("${recipes[@]:1}")
}

# The index's table must have these rows, whose first four fields are given between spaces.
has() {
  diff <(coterie-index export --index index --table "$1" | sed 1d | cut -f 1-4 | tr -d '"' | tr '\t' ' ' | sort) \
    <(printf '%s\n' "${@:2}" | sort) || fail "the $1 differ"
}

cat >orders_export.csv <<'END'
Name,Email,Created at,Lineitem quantity,Lineitem name,Lineitem sku
#1001,Una@shop.test,2025-05-04 12:00:00 +0200,2,Jug - Blue,007
#1001,,,1,Gift wrap,
#1002,,2025-05-05 08:00:00 +0000,1,Jug - Red,008
END
cat >products_export.csv <<'END'
Handle,Title,Body (HTML),Vendor,Type,Tags,Option1 Name,Variant SKU
jug,Jug,"<p>Holds a
<b>pint</b></p>",Clay,Pots,"blue, sale",Color,007
jug,,,,,,,008
mat,Mat,Flat,Reed,,,Title,009
END
cook
has interests 'una@shop.test 007 2 2025-05-04T10:00:00Z' \
  'una@shop.test Gift wrap 1 2025-05-04T10:00:00Z' '#1002 008 1 2025-05-05T08:00:00Z'
cook
has items 'jug Jug Holds a pint Clay' 'mat Mat Flat Reed'
has item-classes 'jug Pots' 'jug blue' 'jug sale'
cook
has interests 'una@shop.test jug 2 2025-05-04T10:00:00Z' \
  'una@shop.test Gift wrap 1 2025-05-04T10:00:00Z' '#1002 jug 1 2025-05-05T08:00:00Z'

cat >ga4.jsonl <<'END'
{"event_timestamp":"1700000000000000","event_name":"page_view","user_pseudo_id":"1.50","items":[]}
{"event_timestamp":"1700000000000000","event_name":"view_item","user_id":null,"user_pseudo_id":"1.50","items":[{"item_id":"a"}]}
{"event_timestamp":"1700000060000000","event_name":"purchase","user_id":"p","user_pseudo_id":"2.2","items":[{"item_id":"a","price":2},{"item_id":"b"}]}
END
cook
first=2023-11-14T22:13:20Z
second=2023-11-14T22:14:20Z
has interests "1.50 a 1 $first" "p a 5 $second" "p b 5 $second"

cat >mixpanel.jsonl <<'END'
{"event":"play","properties":{"time":1700000000,"distinct_id":"p","$insert_id":"i","video_id":7}}
{"event":"play","properties":{"time":1700000000,"distinct_id":"p","$insert_id":"i","video_id":7}}
{"event":"play","properties":{"time":1700000060,"distinct_id":"p","$insert_id":"j","video_id":7}}
{"event":"login","properties":{"time":1700000060,"distinct_id":"q","$insert_id":"k"}}
END
cook
has interests "p 7 2 $second"

cat >amplitude.jsonl <<'END'
{"user_id":"p","device_id":"d","event_id":1,"event_type":"play","event_time":"2023-11-14 22:13:20.000000","event_properties":{"item_id":"a"},"$insert_id":"i"}
{"user_id":"p","device_id":"e","event_id":1,"event_type":"play","event_time":"2023-11-14 22:14:20.000000","event_properties":{"item_id":"a"},"$insert_id":"j"}
{"user_id":null,"device_id":"f","event_id":1,"event_type":"play","event_time":"2023-11-14 22:13:20.000000","event_properties":{"item_id":"b"},"$insert_id":"k"}
END
cook
has interests "p a 2 $second" "f b 1 $first"

printf '%s\n' oats 'oats,"salt, fine",007' 007,oats >baskets.csv
cook
has interests 'basket-1 oats 1' 'basket-2 oats 1' 'basket-2 salt, fine 1' 'basket-2 007 1' \
  'basket-3 007 1' 'basket-3 oats 1'

cat >events.csv <<'END'
distinct_id,event,time,properties
007,play,1700000000,"{""video_id"": 3, ""at"": ""a, b""}"
END
cook
has interests "007 3 1 $first"

cat >sessions.jsonl <<'END'
{"session":5,"events":[{"aid":1,"ts":1700000000000,"type":"clicks"},{"aid":2,"ts":1700000060000,"type":"carts"}]}
END
cook
has interests "5 1 1 $first" "5 2 3 $second"

[[ ${#recipes[@]} == 0 ]] || fail "the page has recipes that are not tried"
