#!/bin/bash
# Runs a sweep as a Slurm job array, and merges the shards in a dependent job.
#
#   submit.sh SWEEP FOLDER SHARDS [flags of sweep]
#
# SWEEP is the built program. FOLDER gets the shards, the logs, and in the end
# result.json, result.csv and result.png. Every node must see both. If a task
# dies, run the same command again: finished shards return at once, and the others
# resume. Slurm reads SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT from
# the environment. The ids of the two jobs are printed.
set -euo pipefail
if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
	echo "usage: $0 SWEEP FOLDER SHARDS [flags of sweep]" >&2
	exit 2
fi
here=$(dirname "$(realpath "$0")")
sweep=$(command -v "$1") || { echo "$0: $1 is not a program" >&2; exit 2; }
mkdir -p "$2"
sweep=$(realpath "$sweep") folder=$(realpath "$2") shards=$3
shift 3

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$folder/shard-%a.log" \
	"$here/shard.sbatch" "$sweep" "$folder" "$shards" "$@")
array=${array%%;*}
# The merge runs even after a failure, so that its log names the shard at fault.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$folder/merge.log" \
	"$here/merge.sbatch" "$sweep" "$folder")
echo "$array ${merge%%;*}"
