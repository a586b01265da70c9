#!/bin/bash
# Runs submit.sh on a real one-node Slurm, and checks that the merged files equal those of a single process.
#
#   apt-get install slurmctld slurmd slurm-client munge iproute2
#   dotnet build && sudo samples/slurm/test.sh
#
# The cluster lives in a temporary folder and in a network namespace that has only loopback, so it neither meets a Slurm that is
# installed nor can be reached. That needs root. LEAKLOC is the command to test [the repository's Debug build].
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
  exec unshare --net --uts bash "$0" --inside
fi

ip link set lo up
# The resolver gives no IPv4 address unless the machine has one besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
hostname localhost

cd "$(dirname "$(realpath "$0")")/../.."
export LEAKLOC=${LEAKLOC:-dotnet $PWD/src/LeakLoc.Cli/bin/Debug/net10.0/LeakLoc.Cli.dll}
work=$(mktemp -d)
daemons=()

finish() {
  local status=$?
  if ((status != 0)); then
    tail -n 15 "$work"/*.log "$work"/study/logs/*.log >&2 || true
    timeout 10 scancel --user=root || true
  fi
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
  done
  rm -rf "$work"
}
trap finish EXIT

start() {
  "$@" >"$work/$1.log" 2>&1 &
  daemons+=($!)
}

await() {
  local deadline=$((SECONDS + $1))
  shift
  until "$@"; do
    ((SECONDS < deadline)) || { echo "Gave up waiting for: $*" >&2; exit 1; }
    sleep 0.5
  done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

chmod 755 "$work"
mkdir "$work/state" "$work/spool"
(umask 077 && head -c 1024 /dev/urandom >"$work/munge.key")
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
CONF

start munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munged.pid" \
  --seed-file="$work/munge.seed"
await 10 test -S "$work/munge.socket"
start slurmctld -D
start slurmd -D
await 60 node_is_idle

study=(networks/hanoi.inp --sensors samples/hanoi/sensors.csv --method "bayes,angle,classifier" --leak-flow 20..80L/s --trials 100)
# As on clusters that export nothing to a job.
SBATCH_EXPORT=NONE samples/slurm/submit.sh 3 "$work/study" "${study[@]}" >/dev/null
await 300 queue_is_empty
$LEAKLOC bench "${study[@]}" --out "$work/single" --quiet
for file in trials.csv summary.csv sizes.csv locations.csv study.json; do
  cmp "$work/single/$file" "$work/study/merged/$file"
done

watch=(watch samples/districts/districts.csv --measurements samples/districts/flows.csv --to 2025-06-05)
SBATCH_EXPORT=NONE samples/slurm/submit.sh 2 "$work/morning" "${watch[@]}" >/dev/null
await 300 queue_is_empty
$LEAKLOC "${watch[@]}" --out "$work/whole" --quiet
for file in ranking.csv nights.csv alarms.csv; do
  cmp "$work/whole/$file" "$work/morning/merged/$file"
done
echo "The shards that Slurm ran and merged equal the single runs."
