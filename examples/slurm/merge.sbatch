#!/usr/bin/env bash
#SBATCH --job-name=coalesce-merge
#SBATCH --time=01:00:00
#
# Joins the parts: merge.sbatch FOLDER RESULT. The ending of RESULT chooses its format.
set -euo pipefail

"${COALESCE:-coalesce}" merge "$1"/*.json -o "$2"
