#!/bin/sh
# Redraws the paper's four figures into a folder: examples/paper-figures.sh [FOLDER] [svg|png]
set -eu
mkdir -p "${1:-.}"
out=$(cd "${1:-.}" && pwd)
cd "$(dirname "$0")/.."
figure() { # number, horizon, estimator, its kind, replicates
  go run ./cmd/fracdens study examples/paper-figure.json --horizon "$2" --replicates "$5" \
    --methods "$3,$4_true" --plot "$out/figure-$1.$ending" >/dev/null
  echo "$out/figure-$1.$ending"
}
ending=${2:-svg}
figure 1 100 f1 kernel 25
figure 2 100 f3 histogram 10
figure 3 10 f1 kernel 25
figure 4 10 f3 histogram 10
