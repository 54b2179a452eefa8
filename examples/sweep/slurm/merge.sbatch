#!/bin/bash
# Merges the shards of a sweep. See submit.sh.
#SBATCH --job-name=sweep-merge
#SBATCH --cpus-per-task=1
sweep=$1 folder=$2
exec "$sweep" -merge "$folder"/shard-*.json -result "$folder/result.json" -csv "$folder/result.csv" -plot "$folder/result.png"
