#!/usr/bin/env bash
# The experiments as a Slurm array, from the root of a checkout that all nodes share:
#   cargo build --release --package xtask
#   sbatch xtask/cluster/experiments.sbatch --full
# and once every task has ended:
#   target/release/xtask experiments --merge target/experiments
#SBATCH --array=1-16
#SBATCH --cpus-per-task=1
#SBATCH --mem=8G
#SBATCH --time=24:00:00
set -euo pipefail

# A task that is submitted again by itself must still know the number of shards.
declare -ri shards=16
target/release/xtask experiments "$@" --threads 1 --shard "${SLURM_ARRAY_TASK_ID}/${shards}"
