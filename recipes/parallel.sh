#!/usr/bin/env bash
# Separates the inputs that LIST names, one a line, with GNU parallel. Run it again to resume.
#
#   parallel.sh LIST [flags for mcur separate...] > runs.jsonl
#
# JOBS      inputs at a time on each machine (default: one a core)
# THREADS   threads for each input (default: 1)
# MCUR      the path of mcur (default: mcur)
#
# For more machines that share this folder: PARALLEL='--sshloginfile hosts.txt --workdir .' parallel.sh ...
set -euo pipefail

list=${1:?usage: parallel.sh LIST [flags for mcur separate...]}
shift
mcur=("${MCUR:-mcur}" separate --skip-done --json --quiet --threads "${THREADS:-1}")

# A shard that no input falls to does no work, but still refuses wrong flags and inputs that would share a folder.
"${mcur[@]}" "$@" --shard 999999998/999999999 --inputs-from "$list"

tr -d '\r' <"$list" | grep -v '^$' | tr '\n' '\0' |
  parallel --null --quote --jobs "${JOBS:-100%}" --termseq TERM,5000,KILL,25 "${mcur[@]}" "$@" -- {}
