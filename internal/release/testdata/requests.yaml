# Each request's answer is in answers/, under its name. The data is simulated.

simulate-even.json:
  path: /v1/simulate?subjects=3&horizon=2&steps=8&hurst=0.7&a=-0.5*x&seed=1&effects=gamma:shape=2,scale=0.9
simulate-uneven.json:
  path: /v1/simulate
  body: >-
    {"simulation": {"subjects": 18, "times": [0, 0.3137, 1, 1.7182, 3.1416], "x0": 2, "seed": 2,
     "model": {"a": "1 - x", "b": {"times": [0, 4], "values": [1, 2]}, "sigma": "1 + t/4", "hurst": 0.3, "noise": 0.1},
     "effects": {"law": "mixture", "components": [
       {"weight": 2, "law": "normal", "mean": 1, "sd": 0.5}, {"law": "t", "df": 4, "location": 1, "scale": 2},
       {"law": "uniform", "min": 1, "max": 2}, {"law": "lognormal", "meanlog": 0.1, "sdlog": 0.4},
       {"law": "beta", "alpha": 2, "beta": 3, "min": -1, "max": 1}, {"law": "constant", "value": 7}]}}}
simulate-cubic.csv:
  path: /v1/simulate?format=csv
  body: >-
    {"simulation": {"horizon": 1, "steps": 5, "seed": 3, "model": {"a": "x - x^3", "hurst": 0.5},
     "effects": {"law": "values", "values": [-1, 0, 2]}}}

estimate-unknown-drift.json:
  path: /v1/estimate?a=-lambda*x&value=value&grid_points=40
  file: long.csv
estimate-no-model.json:
  path: /v1/estimate?value=value&grid_points=40&methods=normal,f1,f3
  file: long.csv
estimate-filtered-logarithms.json:
  path: /v1/estimate?value=value&where=arm=1&transform=log&origin=subject&hurst=0.5&grid_points=40&level=0.8
  file: long.csv
estimate-nonlinear.json:
  path: /v1/estimate?a=-v*(x-20)/(30%2Babs(x-20))&sigma=s*exp(g*t)&value=value&grid_points=40&methods=f2,f4
  file: long.csv
estimate-noise-and-unequal-starts.json:
  path: /v1/estimate?noise=estimate&hurst=0.5&grid_points=40
  file: noisy.csv
estimate-known-noise.json:
  path: /v1/estimate?noise=0.5&a=-k*x&grid_points=40&methods=normal
  file: noisy.csv
estimate-dates-in-columns.json:
  path: /v1/estimate?time_unit=weeks&grid_points=40
  file: wide.csv
estimate-subjects.csv:
  path: /v1/estimate?a=-0.3*(x-20)&sigma=1&hurst=0.7&value=value&format=csv&view=subjects
  file: long.csv
estimate-parameters.json:
  path: /v1/estimate?a=-lambda*x&value=value&format=rows&view=parameters
  file: long.csv
estimate-kernels.json:
  path: /v1/estimate
  body: >-
    {"simulation": {"subjects": 60, "horizon": 10, "steps": 6, "seed": 5, "model": {"a": "-0.1*x", "hurst": 0.75},
                    "effects": {"law": "gamma", "shape": 2}},
     "support": [0, null], "grid": {"min": 0, "max": 8, "points": 33}, "smoothing": {"bin_width": "scott"},
     "methods": ["deconvolution", "f1", "f4", {"name": "f2", "bandwidth": {"alpha": 1, "beta": 2}},
                 {"density": "kernel", "effects": "gls", "kernel": "biweight", "order": 4, "bandwidth": "ucv"},
                 {"density": "histogram", "effects": "true", "bin_width": 0.5}]}
estimate-equal-effects.json:
  path: /v1/estimate?grid_points=40
  body: >-
    {"simulation": {"subjects": 40, "horizon": 5, "steps": 8, "seed": 6, "model": {"hurst": 0.6},
                    "effects": {"law": "constant", "value": 1}}, "model": {}}
estimate-too-little-to-fit.json:
  path: /v1/estimate?grid_points=20
  body: >-
    {"trajectories": {"times": [0, 0.5, 1], "values": [[0, 0.7, 1.1], [0, 0.2, null]], "ids": ["a", "b"]}}

study-paper.json:
  path: /v1/study
  body: >-
    {"simulation": {"subjects": 100, "horizon": 10, "steps": 50, "seed": 7, "model": {"a": "-0.003*x", "hurst": 0.75},
                    "effects": {"law": "normal", "mean": 1, "sd": 0.9}},
     "methods": ["f1", "f2", "f3", "f4"], "replicates": 4, "curves": 1, "grid": {"points": 12},
     "scenarios": [{}, {"hurst": 0.25, "horizon": 100, "subjects": 50, "steps": 20, "effects": {"law": "gamma", "shape": 2}}]}
study-fitted.csv:
  path: /v1/study?format=csv
  body: >-
    {"simulation": {"subjects": 200, "horizon": 10, "steps": 20, "seed": 8, "model": {"a": "-0.2*x", "hurst": 0.7},
                    "effects": {"law": "gamma", "shape": 3}},
     "model": {"a": "-k*x"}, "methods": ["deconvolution", "normal"], "replicates": 3}

problem-ambiguous.json:
  path: /v1/estimate
  body: "track,frame,x,y\n1,0,0.1,0.2\n1,1,0.3,0.1\n1,2,0.2,0.4\n"
problem-bad-cell.json:
  path: /v1/estimate
  body: "id,time,value\na,0,0\na,1,1\na,2,lost\nb,0,0\nb,1,2\n"
problem-bins.json:
  path: /v1/estimate?value=value&methods=f3&bin_width=1e-9
  file: long.csv
problem-blow-up.json:
  path: /v1/simulate?subjects=2&horizon=9&steps=9&x0=2&hurst=0.5&a=x^3&seed=1&effects=constant:value=1
problem-formula.json:
  path: /v1/estimate?value=value&a=foo(x)
  file: long.csv
problem-law.json:
  path: /v1/simulate
  body: >-
    {"simulation": {"subjects": 2, "horizon": 1, "steps": 2, "model": {"hurst": 0.5},
     "effects": {"law": "mixture", "components": [{"law": "uniform"}, {"law": "normal", "sd": 1, "weight": 0}]}}}
problem-scenario.json:
  path: /v1/study
  body: >-
    {"simulation": {"subjects": 9, "horizon": 1, "steps": 2, "model": {"hurst": 0.5}, "effects": {"law": "uniform"}},
     "replicates": 1, "scenarios": [{}, {"hurst": 2}]}
problem-sigma.json:
  path: /v1/estimate?value=value&sigma=1-t
  file: long.csv
problem-support.json:
  path: /v1/estimate?value=value&support=500,600
  file: long.csv
problem-table.json:
  path: /v1/estimate
  body: >-
    {"trajectories": {"times": [0, 1], "values": [[0, 1]]}, "model": {"b": {"times": [0, 2, 1], "values": [1, 1, 1]}}}
problem-unknown-field.json:
  path: /v1/estimate
  body: '{"trajectories": {"times": [0, 1], "values": [[0, 1]]}, "model": {"hurts": 0.5}}'
problem-wrong-kind.json:
  path: /v1/estimate
  body: '{"trajectories": {"times": [0, 1], "values": [[0, 1]]}, "replicates": 3}'
