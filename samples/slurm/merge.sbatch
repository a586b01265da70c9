#!/bin/bash
#SBATCH --job-name=leakloc-merge
# Joins the shards of a study or a watch; submit.sh starts it once all have ended well.
set -euo pipefail

# The first argument is the command, quoted for the shell.
leakloc=()
eval "leakloc=($1)"
shards=$2 out=$3
folders=()
for ((shard = 1; shard <= shards; shard++)); do
  folders+=("$out/shard-$shard")
done

exec "${leakloc[@]}" merge "${folders[@]}" --out "$out/merged"
