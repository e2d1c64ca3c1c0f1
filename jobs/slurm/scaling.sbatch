#!/usr/bin/env bash
# Times a case on 1, 2, 4, ... ranks, up to the job's own number, and writes a table.
#
#   sbatch --ntasks=256 --exclusive scaling.sbatch strong CASE.yaml CELLS [OPTION]...
#   sbatch --ntasks=256 --exclusive scaling.sbatch weak   CASE.yaml CELLS [OPTION]...
#
# CELLS is N, or NX,NY on a surface. A strong study keeps it; a weak one starts from it and refines
# the grid with the ranks, which on a surface grow by four. See docs/clusters.md.
#
#SBATCH --job-name=viscofilm-scaling
set -euo pipefail

fail() { echo "scaling.sbatch: $*" >&2; exit 2; }
[ -n "${SLURM_JOB_ID:-}" ] || fail "submit this script with sbatch"
[[ ${1:-} =~ ^(strong|weak)$ && ${3:-} =~ ^[1-9][0-9]*(,[1-9][0-9]*)?$ ]] ||
  fail "give strong or weak, CASE.yaml, and the cells as N or NX,NY"
program=$(command -v "${VISCOFILM:-viscofilm}") || fail "put viscofilm on PATH, or in VISCOFILM"
read -ra launcher <<<"${VISCOFILM_LAUNCHER:-srun -n}"
kind=$1 case=$2
IFS=, read -r nx ny <<<"$3"
shift 3
first=${VISCOFILM_FIRST_RANKS:-1}
[[ $first =~ ^[1-9][0-9]*$ && $first -le ${SLURM_NTASKS:-1} ]] ||
  fail "VISCOFILM_FIRST_RANKS must be from 1 to the job's number of tasks"

folder=$kind-scaling-$SLURM_JOB_ID
mkdir -p "$folder"
table=$folder/scaling.csv
echo ranks,cells,steps,newton_iterations,solve_seconds,ns_per_cell_and_iteration,efficiency >"$table"

attribute() { sed -n "s/^ \"$1\": \([^,]*\),\{0,1\}$/\1/p" <<<"$info"; }

growth=2
if [ "$kind" = weak ] && [ -n "$ny" ]; then growth=4; fi
for ((ranks = first; ranks <= ${SLURM_NTASKS:-1}; ranks *= growth)); do
  result=$folder/ranks-$ranks.h5
  cells=$nx
  [ -z "$ny" ] || cells="[$nx, $ny]"
  "${launcher[@]}" "$ranks" "$program" run "$case" --output "$result" --overwrite \
    --set "domain.cells=$cells" "$@"
  info=$("$(dirname "$program")/viscofilm-post" info "$result" --json)
  # Efficiency is the first row's cost over this row's, in core time per cell and Newton iteration.
  row=$(awk -F, -v OFS=, -v ranks="$ranks" -v cells="$((nx * ${ny:-1}))" \
    -v steps="$(attribute steps)" -v iterations="$(attribute newton_iterations)" \
    -v seconds="$(attribute solve_seconds)" '
    NR == 2 { first = $6 }
    END {
      cost = 1e9 * seconds * ranks / (cells * iterations)
      print ranks, cells, steps, iterations, seconds + 0, cost, first ? first / cost : 1
    }' "$table")
  echo "$row" >>"$table"
  if [ "$kind" = weak ]; then nx=$((2 * nx)) ny=${ny:+$((2 * ny))}; fi
done
cat "$table"
echo "$table"
