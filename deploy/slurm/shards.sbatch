#!/usr/bin/env bash
# A cohort as a job array, with no master. Each element runs its share of the rows; without an array it writes the summary.
#
#   shards=$(sbatch --parsable --array=0-31 --cpus-per-task=4 shards.sbatch MANIFEST -o DIR [batch's options])
#   sbatch --dependency="afterany:$shards" shards.sbatch MANIFEST -o DIR [the same options]
#
# MEDREG         the program (default: medreg on the PATH)
# MEDREG_SHARDS  how many shards there are, for running only some again (default: the array's size)
#
#SBATCH --job-name=medreg-shard
#SBATCH --time=01:00:00
set -euo pipefail

if [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  exec "${MEDREG:-medreg}" batch "$@" --summarise
fi
if [[ -z ${MEDREG_SHARDS:-} ]] && ((${SLURM_ARRAY_TASK_MIN:?} != 0 || ${SLURM_ARRAY_TASK_MAX:?} != ${SLURM_ARRAY_TASK_COUNT:?} - 1)); then
  echo "shards.sbatch: the array must run from 0 without gaps, unless MEDREG_SHARDS is set" >&2
  exit 2
fi
exec "${MEDREG:-medreg}" batch "$@" --shard "$SLURM_ARRAY_TASK_ID/${MEDREG_SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
