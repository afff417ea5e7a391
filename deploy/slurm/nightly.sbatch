#!/usr/bin/env bash
# Runs the built-in studies, those of the papers among them, and compares them
# with DIR/baseline. The job fails if any has drifted or did not finish.
#
#   sbatch nightly.sbatch DIR baseline    # once, to store the baseline
#   sbatch nightly.sbatch DIR             # each night, as from scrontab
#
#SBATCH --job-name=fracsweep-nightly
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=1G
#SBATCH --time=30
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
refuse() { echo "$*" >&2; exit 2; }
dir=${1:-} fracsweep=${FRACSWEEP:-fracsweep}
case $#:${2:-} in
1:) [ -d "$dir/baseline" ] || refuse "$dir has no baseline; store one with: sbatch nightly.sbatch $dir baseline" ;;
2:baseline) [ ! -e "$dir/baseline" ] || refuse "$dir/baseline exists; move it away to store another" ;;
*) refuse "usage: sbatch nightly.sbatch DIR [baseline]" ;;
esac

# scrontab gives every night the same job number, so a night starts empty: old
# results would be resumed, and could never show drift.
night=$dir/$(date +%Y-%m-%dT%H%M%S)-$SLURM_JOB_ID
studies=$(mktemp -d)
trap 'rm -rf "$studies"' EXIT
mkdir -p "$night"

status=0
names=$("$fracsweep" init | awk '!NF { done = 1 } !done { print $1 }')
for name in $names; do
	"$fracsweep" init "$name" "$studies/$name" >/dev/null
	"$fracsweep" run "$studies/$name" --out "$night/$name" --report=false --log-level warn >/dev/null || status=1
done

if [ $# -eq 1 ]; then
	"$fracsweep" compare "$dir/baseline" "$night" --junit "$night/junit.xml" || status=$?
elif [ "$status" -eq 0 ]; then
	mv "$night" "$dir/baseline"
fi
exit "$status"
