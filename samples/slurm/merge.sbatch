#!/bin/bash
#SBATCH --job-name=leakloc-merge
# Joins the shards of a study; submit.sh starts it once all have ended well.
set -euo pipefail

shards=$1 out=$2
folders=()
for ((shard = 1; shard <= shards; shard++)); do
  folders+=("$out/shard-$shard")
done

# shellcheck disable=SC2086  # LEAKLOC may be several words.
exec $LEAKLOC merge "${folders[@]}" --out "$out/merged"
