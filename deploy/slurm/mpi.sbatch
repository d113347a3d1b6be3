#!/usr/bin/env bash
# One registration as an MPI job. A rank uses all the cores of its task, so one rank on each node is enough.
#
#   sbatch --nodes=4 --cpus-per-task=32 mpi.sbatch FIXED MOVING -o DIR [register's options]
#
# MEDREG      the program (default: medreg on the PATH)
# MEDREG_MPI  openmpi (default) or mpich: the library that the nodes have
# MEDREG_PMI  the value for srun --mpi (default: pmix for Open MPI, pmi2 for MPICH)
#
#SBATCH --job-name=medreg
#SBATCH --time=01:00:00
set -euo pipefail

export MEDREG_MPI=${MEDREG_MPI:-openmpi}
if [[ $MEDREG_MPI == mpich ]]; then pmi=pmi2; else pmi=pmix; fi

# Some Slurm releases do not pass --cpus-per-task on from sbatch to srun.
exec srun --mpi="${MEDREG_PMI:-$pmi}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit \
  "${MEDREG:-medreg}" register "$@" --mpi
