#!/usr/bin/env bash
# Separates the inputs that LIST names, one a line, as a Slurm job array. Submit it again to resume.
#
#   sbatch --array=0-9 --cpus-per-task=2 --mem=2G slurm.sh LIST [flags for mcur separate...]
#
# Each task takes its share of the list, within the CPUs and memory that it is granted, and prints one JSON line an
# input. Set MCUR to the path of mcur if it is not on the nodes' PATH.
#
#SBATCH --job-name=mcur
#SBATCH --output=mcur-%A_%a.jsonl
#SBATCH --error=mcur-%A_%a.log
#SBATCH --open-mode=append
set -euo pipefail

list=${1:?usage: sbatch --array=0-N slurm.sh LIST [flags for mcur separate...]}
shift

# A task may see every core of its node, so the grant is passed on.
cpus=${SLURM_CPUS_PER_TASK:-1}
grant=(--threads "$cpus")
mebibytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
if ((mebibytes > 0)); then grant+=(--max-memory "${mebibytes}M"); fi

# The array may start anywhere and have a step, as in 1-10 or 0-20:5. A list with gaps has no such order.
first=${SLURM_ARRAY_TASK_MIN:-0} step=${SLURM_ARRAY_TASK_STEP:-1} count=${SLURM_ARRAY_TASK_COUNT:-1}
if ((${SLURM_ARRAY_TASK_MAX:-0} != first + step * (count - 1))); then
  echo 'slurm.sh: --array must be a range such as 0-9; to resume, submit the whole range again' >&2
  exit 2
fi
index=$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))

exec "${MCUR:-mcur}" separate --skip-done --json --shard "$index/$count" "${grant[@]}" "$@" --inputs-from "$list"
