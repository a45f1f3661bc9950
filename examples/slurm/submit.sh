#!/usr/bin/env bash
# Runs a coalesce command as a job array, and merges its parts once all are done:
#
#   submit.sh samples.csv 8 sample phil:500 -n 100000
#   submit.sh means.json 20 estimate repair.spn -n 50000
#
# The parts and the logs go to RESULT.parts, which all nodes must see. After a failure or a
# time limit, repeat the command: finished tasks do nothing, and the others resume.
# COALESCE names the program, if it is not on the PATH. sbatch takes a partition, an account
# or a time limit from SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
set -euo pipefail

if [ $# -lt 4 ] || ! [[ $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 RESULT TASKS sample|estimate MODEL [FLAG...]" >&2
  exit 2
fi
here=$(dirname "$0") result=$1 tasks=$2 parts=$1.parts
shift 2
mkdir -p "$parts"

# On a federation, --parsable adds ";cluster".
array=$(sbatch --parsable --array="0-$((tasks - 1))" --output="$parts/%a.log" "$here/part.sbatch" "$parts" "$@")
# Not afterok, which a task that failed once and was requeued never satisfies. If a part is
# unfinished, merge refuses and names it.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$parts/merge.log" "$here/merge.sbatch" "$parts" "$result")
echo "array ${array%%;*} merge ${merge%%;*}"
