#!/bin/sh
# Writes tracks.csv and wear.csv, two of the page's examples, into the current folder.
set -eu
fracdens=${FRACDENS:-fracdens}

# Particles, in pixels of 0.16 µm and frames of 0.02 s. The treatment slows and hinders them.
"$fracdens" simulate --format csv --options /dev/stdin <<'JSON' |
{"simulation": {
  "subjects": 300, "horizon": 30, "steps": 30, "mean_steps": 25, "dimensions": 2, "x0": 50, "seed": 1,
  "model": {"noise": 0.15},
  "random": {
    "sigma": {"law": "lognormal", "meanlog": 0, "sdlog": 0.3},
    "hurst": {"law": "normal", "mean": 0.48, "sd": 0.1}},
  "groups": [{"name": "control"}, {"name": "treated", "random": {
    "sigma": {"law": "lognormal", "meanlog": -0.4, "sdlog": 0.3},
    "hurst": {"law": "normal", "mean": 0.35, "sd": 0.1}}}]}}
JSON
	awk -F, 'NR == 1 { print "condition,track,frame,x,y"; next }
		{ printf "%s,%d,%.0f,%.2f,%.2f\n", $5, $1, $2, $3, $4 }' >tracks.csv

# Brake pads, each with its own rate of wear in mm an hour, measured every 200 hours.
"$fracdens" simulate --format csv --subjects 40 --horizon 3000 --steps 15 --seed 1 \
	--hurst 0.5 --sigma 0.008 --effects gamma:shape=25,scale=0.0001 |
	awk -F, 'NR == 1 { print "unit,hours,wear"; next } { printf "pad%d,%.0f,%.2f\n", $1, $2, $3 }' >wear.csv
