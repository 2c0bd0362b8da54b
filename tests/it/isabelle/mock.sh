#!/bin/sh
# Stands in for `isabelle build -c -d DIR SESSION`. Link to it from a folder that has the file `reply`.
# That is printed and becomes the results, unless the folder has the file `talk-only`. The job is kept there.
[ "$1" = version ] && exec echo Isabelle1999
folder=$(dirname "$0")
cp "$4/job" "$folder/job"
cat "$folder/reply"
[ -e "$folder/talk-only" ] || cp "$folder/reply" "$4/results"
