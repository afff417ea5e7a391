#!/usr/bin/env bash
# Runs the Slurm scripts, with requeues, under a Slurm of its own on this machine.
# It needs root, and Debian's slurm-wlm and munge. It touches no other Slurm.
#
#   deploy/slurm/test.sh PATH/TO/fracsweep
set -euo pipefail
[ $# -eq 1 ] || { echo "usage: $0 PATH/TO/fracsweep" >&2; exit 2; }
FRACSWEEP=$(realpath "$1")
scripts=$(cd "$(dirname "$0")" && pwd)
dir=$(mktemp -d)
chmod 755 "$dir"
cd "$dir"
export FRACSWEEP SLURM_CONF=$dir/slurm.conf SBATCH_OUTPUT=$dir/job-%j.log
daemons=()

say() { printf '%4d s  %s\n' "$SECONDS" "$*"; }
fail() { say "FAILED: $*"; exit 1; }
idle() { [ -z "$(squeue --noheader)" ]; }

clean_up() {
	local status=$?
	set +e
	[ "$status" -eq 0 ] || tail -n 20 ./*.log
	scancel --me
	for _ in {1..30}; do idle && break; sleep 1; done
	kill "${daemons[@]}"
	wait
	rm -rf "$dir"
	exit "$status"
}

# await WHAT COMMAND... repeats a command until it succeeds.
await() {
	local what=$1 deadline=$((SECONDS + 600))
	shift
	until "$@" 2>/dev/null; do
		[ "$SECONDS" -lt "$deadline" ] || fail "gave up waiting until $what"
		sleep 0.5
	done
}

has() { scontrol show job "$1" | grep -E "$2" >/dev/null; }
node_is_up() { [ "$(sinfo --noheader --format %t)" = idle ]; }
jobs_done() { "$FRACSWEEP" status --join "$1/join" | awk '$2 == "measles" { gsub(",", ""); print $(NF - 2) }' | grep .; }
past() { local now; now=$(jobs_done "$1") && [ "$now" -gt "$2" ]; }
advances() { await "the run answers" past "$1" 0; await "the run advances" past "$1" $(($(jobs_done "$1") + 2)); }

# restarts JOB COUNT waits for a requeue, and spares the job Slurm's two minutes of delay.
restarts() {
	await "job $1 is requeued" has "$1" "Restarts=$2"
	await "job $1 waits" has "$1" JobState=PENDING
	scontrol update job "$1" StartTime=now+6 # Slurm refuses a start in the second in which it revoked the last.
}

ends() {
	await "job $1 ends" has "$1" 'JobState=(COMPLETED|FAILED|TIMEOUT|CANCELLED)'
	has "$1" " ExitCode=$2:0" || fail "job $1 should have exited with $2"
}

mkdir state spool
(umask 077 && head -c 128 /dev/urandom >munge.key)
# The node claims more than it has, so that the scripts' own requests fit.
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$dir/munge.socket,cred_expire=5
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=8192
PartitionName=all Nodes=ALL Default=YES
CONF
trap clean_up EXIT
trap 'exit 1' INT TERM
munged --foreground --force --socket "$dir/munge.socket" --key-file "$dir/munge.key" --pid-file "$dir/munge.pid" --seed-file "$dir/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await "munge is up" test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)
await "the node is up" node_is_up

"$FRACSWEEP" init measles-sweep study >/dev/null
flags=(--set parameters.beta.points=8192 --report=false)
loopback=(--listen 127.0.0.1:0)
"$FRACSWEEP" run study --out calm "${flags[@]}" >calm.log 2>&1
say "the undisturbed run has finished"

job=$(sbatch --parsable "$scripts/run.sbatch" study one "${flags[@]}" "${loopback[@]}")
advances one
scontrol requeue "$job"
restarts "$job" 1
advances one
scancel --batch --signal USR1 "$job" # as Slurm does before the time limit
restarts "$job" 2
ends "$job" 0
cmp calm/points.parquet one/points.parquet
say "run.sbatch: the same bytes after a requeue by Slurm and one by itself"
ends "$(sbatch --parsable "$scripts/run.sbatch" study one "${flags[@]}" "${loopback[@]}")" 0
ends "$(sbatch --parsable "$scripts/run.sbatch" absent other "${loopback[@]}")" 2
say "run.sbatch: a finished run and a bad study end at once"

"$FRACSWEEP" run study --out many "${flags[@]}" "${loopback[@]}" --workers 0 >many.log 2>&1 &
coordinator=$!
daemons+=($!)
job=$(sbatch --parsable --array=1-2 --cpus-per-task=1 "$scripts/workers.sbatch" many/join)
await "both workers run" has "${job}_2" JobState=RUNNING
advances many
scontrol requeue "${job}_1,${job}_2"
restarts "${job}_1" 1
restarts "${job}_2" 1
ends "${job}_1" 0
ends "${job}_2" 0
wait "$coordinator"
unset 'daemons[-1]'
cmp calm/points.parquet many/points.parquet
say "workers.sbatch: the same bytes after both tasks were requeued"

night() { sbatch --parsable "$scripts/nightly.sbatch" nights "$@"; }
ends "$(night)" 2
ends "$(night baseline)" 0
job=$(night)
await "the night begins" compgen -G "nights/*-$job/*" >/dev/null
scontrol requeue "$job"
restarts "$job" 1
ends "$job" 0
rm -r nights/baseline/measles-sweep
"$FRACSWEEP" run study --out nights/baseline/measles-sweep --set parameters.sigma=10.2 --report=false >>calm.log 2>&1
job=$(night)
ends "$job" 1
grep -q '<failure' nights/*-"$job"/junit.xml || fail "the report shows no drift"
say "nightly.sbatch: a requeued night passes, and one with a changed rate fails"
