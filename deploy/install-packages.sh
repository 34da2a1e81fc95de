#!/usr/bin/env bash
# Installs those packages of the given groups in packages.txt that are missing.
# Usage: install-packages.sh GROUP...
set -euo pipefail

mapfile -t wanted < <(awk -v groups=" $* " '
  /^\[/ { chosen = index(groups, " " substr($1, 2, length($1) - 2) " "); next }
  chosen && /^[^#]/ { print $1 }' "$(dirname "$0")/packages.txt")

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian, so nothing is installed. The build needs the equivalents of: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
    missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "Packages are missing, and so is sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing missing packages${as_root[*]:+ with sudo}: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
