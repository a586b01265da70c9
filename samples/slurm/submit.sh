#!/bin/bash
# Runs a study as a Slurm job array, with a merge that waits for every shard. Prints the merge job's ID.
#
#   samples/slurm/submit.sh SHARDS OUT BENCH-ARGUMENTS...
#   samples/slurm/submit.sh 40 /scratch/study @samples/studies/ferrandez-all.rsp
#
# The results go to OUT/merged. Every node must see OUT and the inputs. If a shard fails or runs out of time, submit the same
# command again: it goes on from the trials that are stored.
#
# LEAKLOC is the command to run [leakloc], and CPUS the threads of one shard [1]. sbatch's own variables apply too, such as
# SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
set -euo pipefail

if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS OUT BENCH-ARGUMENTS..." >&2
  exit 1
fi

shards=$1 out=$2
shift 2
here=$(dirname "$(realpath "$0")")
export LEAKLOC=${LEAKLOC:-leakloc}
mkdir -p "$out/logs"

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-1}" --output="$out/logs/shard-%a.log" \
  "$here/shard.sbatch" "$shards" "$out" "$@")
merge=$(sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$out/logs/merge.log" \
  "$here/merge.sbatch" "$shards" "$out")
echo "${merge%%;*}"
