#!/usr/bin/env bash
# Workers for a master that runs elsewhere. Each element of an array joins as soon as Slurm finds room for it.
#
#   sbatch --array=1-8 --cpus-per-task=16 workers.sbatch http://HOST:PORT [worker's options]
#
# MEDREG          the program (default: medreg on the PATH)
# MEDREG_GIVE_UP  seconds without a master after which the allocation is given back (default: 120)
#
# Prefer --token-file to MEDREG_TOKEN: Slurm stores a job's environment.
#
#SBATCH --job-name=medreg-worker
#SBATCH --time=01:00:00
set -euo pipefail

master=${1:?usage: sbatch workers.sbatch http://HOST:PORT [options of medreg worker]}
shift

# Some Slurm releases do not pass --cpus-per-task on from sbatch to srun. One worker's end must not end the others.
exec srun --mpi=none --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit=0 --wait=0 \
  "${MEDREG:-medreg}" worker --master "$master" --once --give-up "${MEDREG_GIVE_UP:-120}" "$@"
