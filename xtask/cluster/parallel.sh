#!/usr/bin/env bash
# The experiments in shards under GNU parallel: parallel.sh XTASK SHARDS FOLDER [ARGUMENTS...]
# With a folder that other machines share, PARALLEL='--sshlogin a,b' spreads the shards over them.
set -euo pipefail

declare -r xtask="$1" folder="$3"
declare -ri shards="$2"
shift 3
seq "$shards" | parallel --quote "$xtask" experiments "$@" --out "$folder" --threads 1 --shard "{}/${shards}"
"$xtask" experiments --merge "$folder" --out "$folder"
