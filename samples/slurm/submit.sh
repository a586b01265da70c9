#!/bin/bash
# Runs a study or a watch as a Slurm job array, with a merge that waits for every shard. Prints the merge job's ID.
#
#   samples/slurm/submit.sh SHARDS OUT [watch] ARGUMENTS...
#   samples/slurm/submit.sh 40 /scratch/study @samples/studies/ferrandez-all.rsp
#   samples/slurm/submit.sh 8 /scratch/morning watch districts.csv --measurements today.csv --state /scratch/state
#
# The results go to OUT/merged. Every node must see OUT and the inputs. If a shard fails or runs out of time, submit the same
# command again: it goes on from the trials that are stored.
#
# LEAKLOC is the command to run [leakloc], and CPUS the threads of one shard [1]. sbatch's own variables apply too, such as
# SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT. The jobs need no exported environment.
set -euo pipefail

if [[ $# -lt 3 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS OUT [watch] ARGUMENTS..." >&2
  exit 1
fi

shards=$1 out=$2
shift 2
here=$(dirname "$(realpath "$0")")

# Many clusters start a job with none of this shell's environment, so the jobs are told where the tool and its runtime are.
read -ra words <<<"${LEAKLOC:-leakloc}"
if ! program=$(command -v "${words[0]}"); then
  echo "$0: '${words[0]}' was not found. Put it on PATH, or set LEAKLOC to its path." >&2
  exit 1
fi
if [[ -z ${DOTNET_ROOT:-} ]] && dotnet=$(command -v dotnet); then
  DOTNET_ROOT=$(dirname "$(realpath "$dotnet")")
fi
printf -v leakloc '%q ' /usr/bin/env "PATH=$PATH" ${DOTNET_ROOT:+"DOTNET_ROOT=$DOTNET_ROOT"} "$(realpath -s "$program")" "${words[@]:1}"

mkdir -p "$out/logs"

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-1}" --output="$out/logs/shard-%a.log" \
  "$here/shard.sbatch" "$leakloc" "$shards" "$out" "$@")
merge=$(sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$out/logs/merge.log" \
  "$here/merge.sbatch" "$leakloc" "$shards" "$out")
echo "${merge%%;*}"
