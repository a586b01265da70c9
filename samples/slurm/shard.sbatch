#!/bin/bash
#SBATCH --job-name=leakloc-bench
#SBATCH --requeue
#SBATCH --open-mode=append
# One shard of a study or a watch; submit.sh starts it. With --resume, a job that is pre-empted and requeued keeps its finished trials.
set -euo pipefail

# The first argument is the command, quoted for the shell.
leakloc=()
eval "leakloc=($1)"
shards=$2 out=$3
shift 3
part=(--shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" --out "$out/shard-$SLURM_ARRAY_TASK_ID")
if [[ $1 != watch ]]; then
  exec "${leakloc[@]}" bench "$@" "${part[@]}" --resume
fi

# Exit code 4 says that some district's files are bad. That must not cancel the merge, which reports it.
"${leakloc[@]}" "$@" "${part[@]}" || (($? == 4))
