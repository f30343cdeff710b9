#!/usr/bin/env bash
# Submit a search as a Slurm job array, and a job that combines its reports.
# Every node must see DIR and the same crdtcheck: on PATH, or named by CRDTCHECK.
set -euo pipefail

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: slurm-submit.sh DIR SHARDS SET [flags of crdtcheck check]" >&2
  exit 2
fi
mkdir -p "$1"
dir=$(realpath "$1") shards=$2
shift 2
logs=${dir//%/%%} # sbatch expands % in the names of logs

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$logs/%A-%a.log" \
  "$(dirname "$0")/slurm-task.sh" "$dir" "$@")
array=${array%%;*}

# sbatch runs --wrap with /bin/sh, which may not understand what bash's %q writes.
quote() {
  local apostrophe="'\"'\"'"
  printf "'%s'" "${1//\'/$apostrophe}"
}

# afterany, since a shard that finds a violation exits 1.
combine=$(sbatch --parsable --job-name=crdtcheck-combine --dependency="afterany:$array" \
  --output="$logs/$array-verdict.txt" \
  --wrap="$(quote "${CRDTCHECK:-crdtcheck}") combine $(quote "$dir/$array-")*.json")

echo "array job $array, combined by job ${combine%%;*} into $dir/$array-verdict.txt"
