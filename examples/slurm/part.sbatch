#!/usr/bin/env bash
#SBATCH --job-name=coalesce
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#
# One task of the array: part.sbatch FOLDER sample|estimate MODEL [FLAG...]
# --resume starts where there is no file yet, so the same line serves a requeued task.
set -euo pipefail

parts=$1
shift
"${COALESCE:-coalesce}" "$@" --shard slurm --resume --workers "${SLURM_CPUS_PER_TASK:-1}" -o "$parts/$SLURM_ARRAY_TASK_ID.json"
