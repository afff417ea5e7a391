#!/usr/bin/env bash
# Puts a static fracsweep in a folder, with its licence and those of the code
# that is linked into it. image.sh and release.sh pack that folder.
#
#   deploy/stage.sh OS/ARCH VERSION DIR
set -euo pipefail
[ $# -eq 3 ] || { echo "usage: $0 OS/ARCH VERSION DIR" >&2; exit 2; }
export GOOS=${1%/*} GOARCH=${1#*/} CGO_ENABLED=0
version=$2
mkdir -p "$3"
dir=$(cd "$3" && pwd)
cd "$(dirname "$0")/.."

go build -trimpath -o "$dir/" \
	-ldflags "-s -w -X github.com/fracsweep/fracsweep/internal/build.version=$version" ./cmd/fracsweep
cp LICENSE "$dir/"

{
	echo "Go $(go env GOROOT)"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/fracsweep
} | LC_ALL=C sort -u | while read -r module source; do
	find "$source/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) ! -name '*.go' |
		LC_ALL=C sort | while read -r file; do
		printf '==== %s: %s\n\n%s\n\n' "$module" "${file##*/}" "$(cat "$file")"
	done
done >"$dir/THIRD_PARTY_LICENSES"
