#!/usr/bin/env bash
# Builds the release archives and their checksums into dist/VERSION.
# It needs Go, git, GNU tar and coreutils, and zip.
#
#   deploy/release.sh v1.2.3 [OS/ARCH]...
set -euo pipefail
if ! [[ ${1:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]]; then
	echo "usage: $0 VERSION [OS/ARCH]..., with a version such as v1.2.3 or v1.2.3-rc.1" >&2
	exit 2
fi
version=$1
shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
cd "$(dirname "$0")/.."
if [ -e "dist/$version" ]; then
	echo "dist/$version exists; remove it to build it again" >&2
	exit 2
fi
[ -z "$(git status --porcelain)" ] || echo "warning: the checkout has changes that are not committed" >&2

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/out"
# Fixed times, owners and order make one commit give the same bytes again.
committed=$(git log -1 --format=%ct)
export TZ=UTC LC_ALL=C

for target; do
	name=fracsweep-$version-${target/\//-}
	echo "$name" >&2
	deploy/stage.sh "$target" "$version" "$work/$name"
	git ls-files -z README.md docs deploy/compose deploy/kubernetes deploy/slurm ':!deploy/kubernetes/validate' ':!*/test.sh' |
		xargs -0 cp --parents -t "$work/$name"
	chmod -R u=rwX,go=rX "$work/$name"
	find "$work/$name" -exec touch -d "@$committed" {} +
	if [ "${target%/*}" = windows ]; then
		(cd "$work" && find "$name" | sort | zip -qX "out/$name.zip" -@)
	else
		tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner -c "$name" | gzip -n >"$work/out/$name.tar.gz"
	fi
done
(cd "$work/out" && sha256sum fracsweep-* >SHA256SUMS)
mkdir -p dist
mv "$work/out" "dist/$version"
ls "dist/$version"
