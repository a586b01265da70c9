#!/bin/bash
#SBATCH --job-name=leakloc-bench
#SBATCH --requeue
#SBATCH --open-mode=append
# One shard of a study; submit.sh starts it. With --resume, a job that is pre-empted and requeued keeps its finished trials.
set -euo pipefail

shards=$1 out=$2
shift 2
# shellcheck disable=SC2086  # LEAKLOC may be several words, such as "dotnet LeakLoc.Cli.dll".
exec $LEAKLOC bench "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$out/shard-$SLURM_ARRAY_TASK_ID" --resume
