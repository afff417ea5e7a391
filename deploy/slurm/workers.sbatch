#!/usr/bin/env bash
# Adds workers to a run or a standing broker, as an array of small jobs that fit
# into the gaps of a busy cluster.
#
#   sbatch --array=1-50 --time=1:00:00 workers.sbatch JOIN [FLAG OF fracsweep worker]...
#
# A worker keeps nothing, so it may be pre-empted or requeued at any time.
#
#SBATCH --job-name=fracsweep-workers
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=1G
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
[ $# -ge 1 ] || { echo "usage: sbatch workers.sbatch JOIN [FLAG]..." >&2; exit 2; }
exec "${FRACSWEEP:-fracsweep}" worker --idle-exit 5m --join "$@"
