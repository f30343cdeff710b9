#!/usr/bin/env bash
# One shard of a search, as a task of a Slurm job array. slurm-submit.sh starts it.
#SBATCH --job-name=crdtcheck
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

dir=$1
shift
# A checkpoint serves every submission into the folder. A report bears the
# job's number, so that one from an earlier search is never combined.
checkpoint=$dir/shard-$SLURM_ARRAY_TASK_ID.checkpoint
report=$dir/$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID.json
max_restarts=100

"${CRDTCHECK:-crdtcheck}" check --shard auto --workers "${SLURM_CPUS_PER_TASK:-1}" \
  --checkpoint "$checkpoint" --json "$@" >"$report.part" &
pid=$!

# USR1 warns this script of the time limit. TERM is not passed on: Slurm sends
# it to every process, and a second one would end crdtcheck before it has saved.
signal=
trap 'signal=USR1; kill -TERM "$pid"' USR1
trap 'signal=TERM' TERM
wait "$pid"
status=$?
if [[ -n $signal ]]; then # the trap cut the first wait short
  wait "$pid"
  status=$?
fi

# A report gets its name only once it is whole.
case $status in
0 | 1 | 3) mv "$report.part" "$report" || exit 2 ;;
*) rm -f "$report.part" ;;
esac

# After TERM, Slurm itself decides whether to requeue.
if [[ $signal == USR1 && $status == 3 || $signal != TERM && $status -gt 128 ]] &&
  ((${SLURM_RESTART_COUNT:-0} < max_restarts)); then
  echo "stopped with status $status; requeueing" >&2
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
