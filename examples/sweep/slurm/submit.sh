#!/bin/bash
# Runs a sweep as a Slurm job array, and merges the shards in a dependent job.
#
#   submit.sh [-c CORES] SWEEP FOLDER SHARDS [flags of sweep]
#
# SWEEP is the built program, and CORES is for each shard. FOLDER gets the shards,
# the logs, and in the end result.json, result.csv and result.png. Every node must
# see both. If a task dies or the study grows, run the command again: each shard
# runs only what it lacks. Slurm reads SBATCH_PARTITION, SBATCH_ACCOUNT and
# SBATCH_TIMELIMIT from the environment. The ids of the two jobs are printed.
set -euo pipefail
shopt -s nullglob
refuse() {
	echo "$0: $1" >&2
	exit 2
}
cores=1 count='^[1-9][0-9]*$'
if [ "${1:-}" = -c ] && [ $# -gt 1 ]; then
	cores=$2
	shift 2
fi
[[ $# -ge 3 && $3 =~ $count && $cores =~ $count ]] || refuse "want [-c CORES] SWEEP FOLDER SHARDS [flags of sweep]"
here=$(dirname "$(realpath "$0")")
sweep=$(command -v "$1") || refuse "$1 is not a program"
sweep=$(realpath "$sweep") folder=$(realpath -m "$2") shards=$3
shift 3
[[ $folder != *\\* ]] || refuse "the folder $folder has a backslash, which Slurm would drop from the names of its logs"

own='^(-|‐|‑|–|—|−)+(csv|plot|result|shard|merge|show|check|list|h|help)(=|$)'
for argument; do
	[[ ! ${argument,,} =~ $own ]] || refuse "$argument cannot be given: the script runs the shards, and writes its own files in the folder"
done

# The flags must be sound, and must continue whatever the folder holds.
stored=("$folder"/shard-*.json) resume=()
if [ ${#stored[@]} -gt 0 ]; then
	index=${stored[0]##*shard-}
	resume=(-shard "${index%.json}/$shards" -result "${stored[0]}")
elif [ -e "$folder/result.json" ]; then
	resume=(-result "$folder/result.json")
fi
"$sweep" "$@" -check "${resume[@]}" >&2 || refuse "nothing was submitted"
mkdir -p "$folder"
rm -f "$folder"/shard-*.done

logs=${folder//%/%%} # or Slurm would take it for a pattern
array=$(sbatch --parsable --array="0-$((shards - 1))" --cpus-per-task="$cores" --output="$logs/shard-%a.log" \
	"$here/shard.sbatch" "$sweep" "$folder" "$shards" "$@")
array=${array%%;*}
# The merge runs even after a failure, so that its log names the shard at fault.
merge=$(sbatch --parsable --dependency="afterany:$array" --output="$logs/merge.log" \
	"$here/merge.sbatch" "$sweep" "$folder" "$shards")
echo "$array ${merge%%;*}"
