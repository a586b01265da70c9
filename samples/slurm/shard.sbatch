#!/bin/bash
#SBATCH --job-name=leakloc-bench
#SBATCH --requeue
#SBATCH --open-mode=append
# One shard of a study; submit.sh starts it. With --resume, a job that is pre-empted and requeued keeps its finished trials.
set -euo pipefail

# The first argument is the command, quoted for the shell.
leakloc=()
eval "leakloc=($1)"
shards=$2 out=$3
shift 3
exec "${leakloc[@]}" bench "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$out/shard-$SLURM_ARRAY_TASK_ID" --resume
