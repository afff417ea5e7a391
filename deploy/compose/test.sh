#!/usr/bin/env bash
# Runs a study under Compose while a worker is cut off the network and brought
# back, and while each broker in turn is killed. The tables must be the same
# bytes as those of an undisturbed run. It builds the image, unless it is given one.
#
#   deploy/compose/test.sh [IMAGE]
set -euo pipefail
cd "$(dirname "$0")"

project=fracsweep-test-$$
scratch=$(mktemp -d)
FRACSWEEP_SECRET=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export FRACSWEEP_SECRET IMAGE=${1:-$project} COMPOSE_HTTP_TIMEOUT=300
unset FOLDER OWNER THREADS
study=(run /examples/measles-sweep --set parameters.beta.points=8192 --out out --report=false)

if docker compose version >/dev/null 2>&1; then tool=(docker compose); else tool=(docker-compose); fi
compose() { "${tool[@]}" --project-name "$project" --file compose.yaml "$@"; }
say() { printf '%4d s  %s\n' "$SECONDS" "$*"; }
fail() { say "FAILED: $*"; exit 1; }
quietly() { "$@" >"$scratch/log" 2>&1 || { cat "$scratch/log"; fail "$*"; }; }

clean_up() {
	local status=$?
	set +e
	if [ "$status" -ne 0 ]; then
		docker logs --tail 40 "$project-run"
		compose logs --no-color --tail 8
	fi
	{
		docker rm --force --volumes "$project-calm" "$project-run"
		compose down --volumes --timeout 1
		[ "$IMAGE" != "$project" ] || docker rmi "$IMAGE"
	} >/dev/null 2>&1
	rm -rf "$scratch"
	exit "$status"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

running() { [ "$(docker inspect --format '{{.State.Running}}' "$project-run")" = true ]; }
finished() { ! running; }
no_workers() { docker exec "$project-run" /fracsweep status 2>/dev/null | grep '^No workers' >/dev/null; }
answers() { docker exec "$project-run" /fracsweep status --nats "nats://$1:4222" >/dev/null 2>&1; }
# The checkpoint shows progress at once, even while the brokers cannot answer.
grown() {
	local before=$size
	size=$(docker cp "$project-run:/work/out/.checkpoint" - 2>/dev/null | wc -c) || size=$before
	[ "$size" -gt "$before" ]
}

# await WHAT COMMAND... repeats a command until it succeeds.
await() {
	local what=$1 deadline=$((SECONDS + 600))
	shift
	until "$@"; do
		running || "$@" || fail "the run ended before $what"
		[ "$SECONDS" -lt "$deadline" ] || fail "gave up waiting until $what"
		sleep 0.5
	done
}

# advances WHAT waits for more results than can have been on their way.
advances() {
	size=0
	for _ in 1 2 3 4; do await "$1" grown; done
	say "$1"
}

[ $# -gt 0 ] || quietly ../image.sh "$IMAGE"
[ "$(docker inspect --format '{{.Config.User}}' "$IMAGE")" = 65532:65532 ] || fail "the image does not run as its own user"
quietly docker run --name "$project-calm" --network none "$IMAGE" "${study[@]}"
say "the undisturbed run has finished"

quietly compose up --no-start --scale worker=2 broker-a broker-b broker-c worker
read -r first second <<<"$(compose ps --all --quiet worker | xargs)"
# Slow workers keep the run going until every fault has struck.
quietly docker update --cpus 0.1 "$first" "$second"
quietly compose start broker-a broker-b broker-c
quietly docker start "$first"
quietly compose run --detach --no-deps --name "$project-run" coordinator "${study[@]}"
advances "the first worker computes"

quietly docker network disconnect "${project}_default" "$first"
await "the worker is missed" no_workers
quietly docker start "$second"
advances "the second worker takes over from the one that is cut off"

quietly docker kill "$second"
quietly docker network connect "${project}_default" "$first"
advances "the first worker is back, and the only one"
[ "$(docker inspect --format '{{.RestartCount}}' "$first")" = 0 ] || fail "the worker did not outlive the cut"

# One of the three holds the queue, so each takes its turn. The last stays lost.
lost=
for broker in broker-a broker-b broker-c; do
	if [ -n "$lost" ]; then
		quietly compose start "$lost"
		await "$lost is back" answers "$lost"
	fi
	quietly docker kill "$(compose ps --quiet "$broker")"
	lost=$broker
	advances "the run goes on without $broker"
done

quietly docker update --cpus 1 "$first" "$second"
quietly docker start "$second"
await "the run ends" finished
[ "$(docker wait "$project-run")" = 0 ] || fail "the run did not succeed"

quietly docker cp "$project-calm:/work/out" "$scratch/calm"
quietly docker cp "$project-run:/work/out" "$scratch/faults"
for table in "$scratch"/calm/*.parquet; do
	cmp "$table" "$scratch/faults/${table##*/}" || fail "the tables differ"
done
say "the tables are the same bytes"
