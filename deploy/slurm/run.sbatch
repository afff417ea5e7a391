#!/usr/bin/env bash
# Runs one study in one allocation, with a worker on each node.
#
#   sbatch --nodes=4 --time=4:00:00 run.sbatch STUDY OUT [FLAG OF fracsweep run]...
#
# OUT must be on a disk that the nodes share. A job that is requeued, or submitted
# again, goes on from there. Shortly before its time limit it requeues itself.
#
#SBATCH --job-name=fracsweep
#SBATCH --exclusive
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -euo pipefail
[ $# -ge 2 ] || { echo "usage: sbatch run.sbatch STUDY OUT [FLAG]..." >&2; exit 2; }
study=$1 out=$2
shift 2
fracsweep=${FRACSWEEP:-fracsweep}

"$fracsweep" run "$study" --out "$out" --listen :0 --workers 0 "$@" &
coordinator=$!
# The run outlives a lost worker, so the step must too.
srun --nodes="$SLURM_JOB_NUM_NODES" --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --whole \
	--cpu-bind=none --no-kill --kill-on-bad-exit=0 --wait=0 "$fracsweep" worker --join "$out/join" &
workers=$!

out_of_time=
trap 'out_of_time=1; kill "$coordinator"' USR1
trap 'kill "$coordinator"' TERM
# A signal ends a wait early. The last wait gives the status.
while kill -0 "$coordinator" 2>/dev/null; do wait "$coordinator" || true; done
status=0
wait "$coordinator" || status=$?

# Workers leave by themselves only if they have met the run.
kill "$workers" 2>/dev/null || true
if [ -n "$out_of_time" ] && [ "$status" -ne 0 ]; then
	scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
