#!/usr/bin/env bash
# Builds the container image. It needs Go and a Docker engine, and pulls nothing.
#
#   deploy/image.sh [NAME:TAG [VERSION]]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
context=$(mktemp -d)
trap 'rm -rf "$context"' EXIT

"$root/deploy/stage.sh" "linux/$(docker version --format '{{.Server.Arch}}')" "${2:-devel}" "$context/root"
cp -R "$root/configs/examples" "$context/root/"
chmod -R a+rX "$context/root"
mkdir -p "$context"/writable/{store,tmp,work}
chmod 1777 "$context"/writable/*
cp "$root/deploy/Dockerfile" "$context/"
docker build --quiet --tag "${1:-fracsweep:latest}" "$context"
