openapi: 3.0.3
info:
  title: fracdens
  version: "1"
  license: {name: MIT}
  description: |
    You follow many subjects over time, and ask how a rate varies between them. Each subject's path is taken to follow
    `dX = (a(X) + φ b(t)) dt + σ(t) dW^H`. Here φ is the subject's own rate, or random effect, and `W^H` is noise whose
    memory is set by the Hurst index H. The service estimates the density of φ, from your data or from a simulation.
    Other coefficients, σ and H may vary between subjects too, and groups can be compared.

    - A query parameter overrides the field of the same meaning in the body.
    - Any of the three computations becomes a job with the header `Prefer: respond-async`.
    - An unknown field in a request is an error. An answer may gain fields.
    - JSON never holds NaN or infinity: what does not exist is `null` or absent.
tags:
  - {name: Compute, description: "Estimate from data, draw paths, or compare the methods."}
  - {name: Jobs, description: "Follow long work that was sent with `Prefer: respond-async`."}
  - {name: Monitoring, description: "Probes and metrics, which need no token."}
  - {name: Files, description: "The page, this reference and the examples."}
security:
  - {}
  - token: []
paths:
  /v1/estimate:
    post:
      operationId: estimate
      tags: [Compute]
      summary: Estimate how a rate varies between subjects
      description: >-
        The body is a JSON request, a file with its options in the query, or a multipart form. Its content tells which,
        whatever the Content-Type. It may be compressed, as a file or with `Content-Encoding: gzip`. Any other encoding
        gets 415.
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/view"
        - $ref: "#/components/parameters/width"
        - $ref: "#/components/parameters/effect"
        - $ref: "#/components/parameters/prefer"
        - $ref: "#/components/parameters/idempotency_key"
        - $ref: "#/components/parameters/a"
        - $ref: "#/components/parameters/b"
        - $ref: "#/components/parameters/sigma"
        - $ref: "#/components/parameters/random"
        - $ref: "#/components/parameters/exposure"
        - $ref: "#/components/parameters/calculus"
        - $ref: "#/components/parameters/hurst"
        - $ref: "#/components/parameters/noise"
        - $ref: "#/components/parameters/methods"
        - $ref: "#/components/parameters/kernel"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/bandwidth"
        - $ref: "#/components/parameters/bin_width"
        - $ref: "#/components/parameters/grid_min"
        - $ref: "#/components/parameters/grid_max"
        - $ref: "#/components/parameters/grid_points"
        - $ref: "#/components/parameters/support"
        - $ref: "#/components/parameters/level"
        - $ref: "#/components/parameters/auto"
        - $ref: "#/components/parameters/forecast_times"
        - $ref: "#/components/parameters/forecast_quantiles"
        - $ref: "#/components/parameters/forecast_seed"
        - $ref: "#/components/parameters/threshold"
        - $ref: "#/components/parameters/weights"
        - $ref: "#/components/parameters/highlight"
        - $ref: "#/components/parameters/layout"
        - $ref: "#/components/parameters/subject"
        - $ref: "#/components/parameters/time"
        - $ref: "#/components/parameters/value"
        - $ref: "#/components/parameters/scale"
        - $ref: "#/components/parameters/value_unit"
        - $ref: "#/components/parameters/error"
        - $ref: "#/components/parameters/cluster"
        - $ref: "#/components/parameters/group"
        - $ref: "#/components/parameters/covariates"
        - $ref: "#/components/parameters/step"
        - $ref: "#/components/parameters/time_unit"
        - $ref: "#/components/parameters/origin"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/leave_out"
        - $ref: "#/components/parameters/ignore"
        - $ref: "#/components/parameters/missing"
        - $ref: "#/components/parameters/duplicates"
        - $ref: "#/components/parameters/transform"
        - $ref: "#/components/parameters/sheet"
        - $ref: "#/components/parameters/delimiter"
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/day_first"
        - $ref: "#/components/parameters/header"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EstimateRequest"}
            examples:
              trajectories:
                summary: Three subjects, with a known model
                value:
                  trajectories:
                    times: [0, 0.5, 1]
                    values: [[0, 0.7, 1.1], [0, 0.2, null], [0, 1, 1.6]]
                    ids: [a, b, c]
                  model: {a: "-0.1*x", sigma: "1 + 0.1*t", hurst: 0.75}
                  methods: [f2, {density: kernel, effects: plain, kernel: epanechnikov, bandwidth: 0.2}]
                  grid: {min: -2, max: 5, points: 64}
              subjects:
                summary: Subjects with times of their own
                value:
                  trajectories:
                    subjects: [{id: a, times: [0, 1, 3], values: [0, 2, 5]}, {id: b, times: [1, 2], values: [4, 4.5]}]
                  methods: [f1, f3]
              columns:
                summary: Subjects with a group and a dose
                value:
                  trajectories:
                    times: [0, 1, 2]
                    values: [[0, 0.9, 2.2], [0, 1.4, 2.6], [0, 0.6, 1.5], [0, 2.3, 4.1], [0, 2.6, 5.4], [0, 1.9, 3.9]]
                    group: [a, a, a, b, b, b]
                    columns: {dose: [1, 2, 0.5, 1, 3, 1.5]}
                  model: {sigma: 0.2, hurst: 0.5, covariates: [dose]}
                  input: {group: group}
              forecast:
                summary: Wear, with the model chosen and a forecast of when it reaches 10
                value:
                  trajectories:
                    times: [0, 1, 2, 3, 4, 5]
                    values:
                      - [0, 0.9, 2.1, 2.9, 4.2, 5.0]
                      - [0, 1.4, 2.6, 4.1, 5.3, 6.8]
                      - [0, 0.6, 1.5, 2.0, 2.9, 3.4]
                      - [0, 1.2, 2.2, 3.5, 4.5, 5.8]
                  auto: true
                  forecast: {times: [8, 12, 16], threshold: 10}
              tracks:
                summary: Simulated particle tracks, each with its own D and α
                value:
                  simulation:
                    subjects: 40
                    horizon: 20
                    steps: 20
                    dimensions: 2
                    seed: 1
                    model: {}
                    random: {sigma: {law: lognormal, sdlog: 0.4}, hurst: {law: beta, alpha: 8, beta: 10}}
                  model: {random: [sigma, hurst]}
              simulation:
                summary: A simulation, with H, σ and λ fitted
                value:
                  simulation:
                    subjects: 200
                    horizon: 10
                    steps: 100
                    seed: 1
                    model: {a: "-0.5*x", hurst: 0.7}
                    effects: {law: gamma, shape: 2, scale: 0.9}
                  model: {a: "-lambda*x"}
                  support: [0, null]
              two_effects:
                summary: A level, a rate and σ that all vary between subjects
                value:
                  simulation:
                    subjects: 60
                    horizon: 8
                    steps: 40
                    seed: 1
                    model: {a: "-lambda*x", sigma: 0.3, hurst: 0.7}
                    effects: {law: normal, mean: 2, sd: 0.5}
                    random: {lambda: {law: gamma, shape: 12, scale: 0.1}, sigma: {law: lognormal, sdlog: 0.4}}
                  model: {a: "-lambda*x", random: [phi, lambda, sigma]}
              groups:
                summary: Two simulated groups and a covariate
                value:
                  simulation:
                    subjects: 60
                    horizon: 5
                    steps: 20
                    seed: 1
                    model: {hurst: 0.6}
                    effects: {law: normal, mean: 1, sd: 0.5}
                    groups: [{name: control}, {name: treated, effects: {law: normal, mean: 2, sd: 0.5}}]
                    covariates: {age: {law: {law: uniform, min: 1, max: 3}, slopes: {phi: 0.4}}}
                  model: {covariates: [age]}
              smooth:
                summary: A drift with no formula
                value:
                  simulation:
                    subjects: 40
                    horizon: 5
                    steps: 50
                    seed: 1
                    model: {a: "-x^3", hurst: 0.5}
                    effects: {law: normal, sd: 1}
                  model: {a: smooth(x), hurst: 0.5}
          multipart/form-data:
            schema: {$ref: "#/components/schemas/Upload"}
          text/csv:
            schema: {type: string}
            example: |
              time,a,b,c,d
              0,0,0,0,0
              1,0.9,1.4,0.6,1.2
              2,2.1,2.6,1.5,2.2
              3,2.9,4.1,2.0,3.5
              4,4.2,5.3,2.9,4.5
              5,5.0,6.8,3.4,5.8
          application/vnd.apache.parquet:
            schema: {type: string, format: binary}
          application/vnd.apache.arrow.file:
            schema: {type: string, format: binary}
          application/vnd.apache.arrow.stream:
            schema: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: The estimate, or a view of it.
          content:
            application/json:
              schema:
                oneOf: [{$ref: "#/components/schemas/Estimate"}, {$ref: "#/components/schemas/Rows"}]
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
            image/png: {schema: {type: string, format: binary}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/simulate:
    post:
      operationId: simulate
      tags: [Compute]
      summary: Draw paths from a model
      description: The answer is streamed, and is itself a valid request to estimate. As `csv` it is a long table.
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/view"
        - $ref: "#/components/parameters/width"
        - $ref: "#/components/parameters/prefer"
        - $ref: "#/components/parameters/idempotency_key"
        - $ref: "#/components/parameters/a"
        - $ref: "#/components/parameters/b"
        - $ref: "#/components/parameters/sigma"
        - $ref: "#/components/parameters/random"
        - $ref: "#/components/parameters/exposure"
        - $ref: "#/components/parameters/calculus"
        - $ref: "#/components/parameters/hurst"
        - $ref: "#/components/parameters/noise"
        - $ref: "#/components/parameters/subjects"
        - $ref: "#/components/parameters/horizon"
        - $ref: "#/components/parameters/steps"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/x0"
        - $ref: "#/components/parameters/dimensions"
        - $ref: "#/components/parameters/mean_steps"
        - $ref: "#/components/parameters/missed"
        - $ref: "#/components/parameters/seed"
        - $ref: "#/components/parameters/effects"
        - $ref: "#/components/parameters/law"
        - $ref: "#/components/parameters/correlation"
        - $ref: "#/components/parameters/groups"
        - $ref: "#/components/parameters/covariate"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SimulateRequest"}
            examples:
              langevin:
                summary: The paper's Langevin equation
                value:
                  simulation:
                    subjects: 3
                    horizon: 10
                    steps: 5
                    seed: 1
                    model: {a: "-0.003*x", hurst: 0.75}
                    effects: {law: normal, mean: 1, sd: 0.9}
              uneven:
                summary: Uneven times, a table for b, and two groups
                value:
                  simulation:
                    subjects: 4
                    times: [0, 0.1, 1, 2.5]
                    model: {a: "-x^3", b: {times: [0, 3], values: [1, 2]}, hurst: 0.3, noise: 0.1}
                    effects:
                      law: mixture
                      components: [{weight: 2, law: uniform, min: 0, max: 1}, {law: t, df: 4, location: 3}]
              cir:
                summary: A fractional Cox–Ingersoll–Ross process, with a random rate and each subject's own σ
                value:
                  simulation:
                    subjects: 3
                    horizon: 10
                    steps: 5
                    x0: 1
                    seed: 1
                    model: {a: "1 - k*x", sigma: "0.2*sqrt(x)", hurst: 0.7}
                    random: {k: {law: gamma, shape: 4, scale: 0.25}, sigma: {law: lognormal, sdlog: 0.3}}
                    correlations: [{names: [k, sigma], value: 0.5}]
      responses:
        "200":
          description: The paths, or a view of them.
          content:
            application/json:
              schema:
                oneOf: [{$ref: "#/components/schemas/Simulated"}, {$ref: "#/components/schemas/Rows"}]
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
            image/png: {schema: {type: string, format: binary}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/study:
    post:
      operationId: study
      tags: [Compute]
      summary: Measure the methods' errors over many simulated samples
      description: >-
        Each replicate simulates whole paths, and estimates from them. A job gives the same digits as a direct request.
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/view"
        - $ref: "#/components/parameters/width"
        - $ref: "#/components/parameters/effect"
        - $ref: "#/components/parameters/prefer"
        - $ref: "#/components/parameters/idempotency_key"
        - $ref: "#/components/parameters/a"
        - $ref: "#/components/parameters/b"
        - $ref: "#/components/parameters/sigma"
        - $ref: "#/components/parameters/random"
        - $ref: "#/components/parameters/exposure"
        - $ref: "#/components/parameters/calculus"
        - $ref: "#/components/parameters/hurst"
        - $ref: "#/components/parameters/noise"
        - $ref: "#/components/parameters/subjects"
        - $ref: "#/components/parameters/horizon"
        - $ref: "#/components/parameters/steps"
        - $ref: "#/components/parameters/times"
        - $ref: "#/components/parameters/x0"
        - $ref: "#/components/parameters/dimensions"
        - $ref: "#/components/parameters/mean_steps"
        - $ref: "#/components/parameters/missed"
        - $ref: "#/components/parameters/seed"
        - $ref: "#/components/parameters/effects"
        - $ref: "#/components/parameters/law"
        - $ref: "#/components/parameters/correlation"
        - $ref: "#/components/parameters/groups"
        - $ref: "#/components/parameters/covariate"
        - $ref: "#/components/parameters/methods"
        - $ref: "#/components/parameters/kernel"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/bandwidth"
        - $ref: "#/components/parameters/bin_width"
        - $ref: "#/components/parameters/grid_min"
        - $ref: "#/components/parameters/grid_max"
        - $ref: "#/components/parameters/grid_points"
        - $ref: "#/components/parameters/support"
        - $ref: "#/components/parameters/replicates"
        - $ref: "#/components/parameters/scenarios"
        - $ref: "#/components/parameters/curves"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StudyRequest"}
            examples:
              horizons:
                summary: Two methods at two horizons
                value:
                  simulation:
                    subjects: 200
                    steps: 50
                    seed: 1
                    model: {hurst: 0.75}
                    effects: {law: normal, mean: 1, sd: 0.9}
                  scenarios: [{horizon: 10}, {horizon: 100}]
                  replicates: 5
                  methods: [f2, deconvolution]
                  curves: 2
              power:
                summary: The risks of a rate and of σ, and the chance of telling two groups apart
                value:
                  simulation:
                    subjects: 40
                    horizon: 3
                    steps: 30
                    x0: 3
                    seed: 1
                    model: {a: "-k*x", sigma: 0.3, hurst: 0.6}
                    random: {k: {law: normal, mean: 1, sd: 0.2}, sigma: {law: lognormal, sdlog: 0.4}}
                    groups: [{name: control}, {name: treated, random: {k: {law: normal, mean: 1.5, sd: 0.2}}}]
                  replicates: 2
      responses:
        "200":
          description: The risks, or a view of them.
          content:
            application/json:
              schema:
                oneOf: [{$ref: "#/components/schemas/Study"}, {$ref: "#/components/schemas/Rows"}]
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
            image/png: {schema: {type: string, format: binary}}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs:
    get:
      operationId: listJobs
      tags: [Jobs]
      summary: List the jobs, the newest first
      parameters:
        - name: limit
          in: query
          description: How many jobs to return at most.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
        - name: after
          in: query
          description: Where to go on in the list, which is the `next` of the answer before.
          schema: {type: string}
        - name: state
          in: query
          description: Lists only the jobs in this state.
          schema: {$ref: "#/components/schemas/JobState"}
      responses:
        "200":
          description: A page of jobs.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/JobPage"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}:
    get:
      operationId: getJob
      tags: [Jobs]
      summary: Get a job's state and progress
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteJob
      tags: [Jobs]
      summary: Stop a job, and remove it with its result
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "204": {description: The job is gone.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      tags: [Jobs]
      summary: Stop a job
      description: A job that has finished stays as it is.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/result:
    get:
      operationId: getJobResult
      tags: [Jobs]
      summary: Get a job's result
      description: >-
        It is what the direct request would have answered, in any format. Until the job has succeeded the answer is 409.
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/view"
        - $ref: "#/components/parameters/width"
        - $ref: "#/components/parameters/effect"
        - $ref: "#/components/parameters/highlight"
      responses:
        "200":
          description: The result, or a view of it.
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: "#/components/schemas/Estimate"
                  - $ref: "#/components/schemas/Simulated"
                  - $ref: "#/components/schemas/Study"
                  - $ref: "#/components/schemas/Rows"
            text/plain: {schema: {type: string}}
            text/csv: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
            image/png: {schema: {type: string, format: binary}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/jobs/{id}/events:
    get:
      operationId: watchJob
      tags: [Jobs]
      summary: Follow a job by server-sent events
      description: >-
        Each event's data is the job. One comes at once, then at each change and at least every 10 seconds. The stream
        ends when the job has finished.
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
              example: 'data: {"id":"w4hbtkz2c6mf3xqjy5nrd7vgea","kind":"study","state":"running","progress":{"done":61,"total":600},"created_at":"2026-01-05T10:00:00Z"}'
        default: {$ref: "#/components/responses/Problem"}
  /healthz:
    get:
      operationId: health
      tags: [Monitoring]
      summary: Say that the process is alive
      security: []
      responses:
        "200": {$ref: "#/components/responses/Probe"}
  /readyz:
    get:
      operationId: ready
      tags: [Monitoring]
      summary: Say whether it takes requests
      description: >-
        It answers 503 from the start of a shutdown. It stays ready while NATS is away, since direct requests still
        work.
      security: []
      responses:
        "200": {$ref: "#/components/responses/Probe"}
        default: {$ref: "#/components/responses/Problem"}
  /metrics:
    get:
      operationId: metrics
      tags: [Monitoring]
      summary: Get the Prometheus metrics
      security: []
      responses:
        "200":
          description: The metrics.
          content:
            "text/plain": {schema: {type: string}}
  /:
    get:
      operationId: page
      tags: [Files]
      summary: Get the page
      security: []
      responses:
        "200":
          description: The file.
          content:
            "text/html": {schema: {type: string}}
  /reference:
    get:
      operationId: reference
      tags: [Files]
      summary: Get this reference as a page
      security: []
      responses:
        "200":
          description: The file.
          content:
            "text/html": {schema: {type: string}}
  /reference/{name}:
    get:
      operationId: referenceAsset
      tags: [Files]
      summary: Get a script or style of this reference
      security: []
      parameters:
        - $ref: "#/components/parameters/name"
      responses:
        "200":
          description: The file.
          content:
            "*/*": {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: specification
      tags: [Files]
      summary: Get this reference as OpenAPI
      security: []
      responses:
        "200":
          description: The file.
          content:
            "application/yaml": {schema: {type: string}}
  /assets/{name}:
    get:
      operationId: asset
      tags: [Files]
      summary: Get a script, style or icon of the page
      security: []
      parameters:
        - $ref: "#/components/parameters/name"
      responses:
        "200":
          description: The file.
          content:
            "*/*": {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
  /examples/{name}:
    get:
      operationId: example
      tags: [Files]
      summary: Get a data file or spec from the examples folder
      security: []
      parameters:
        - $ref: "#/components/parameters/name"
      responses:
        "200":
          description: The file.
          content:
            "*/*": {schema: {type: string}}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed under /v1 if FRACDENS_TOKEN is set.}
  parameters:
    id:
      name: id
      in: path
      required: true
      description: The job's id, from the answer that accepted it.
      schema: {type: string}
    name:
      name: name
      in: path
      required: true
      description: The file's name, without a folder.
      schema: {type: string}
    prefer:
      name: Prefer
      in: header
      description: >-
        `respond-async` makes the request a job. The answer is then 202 at once, and the result is fetched later.
      schema: {type: string, enum: [respond-async]}
    idempotency_key:
      name: Idempotency-Key
      in: header
      description: >-
        With `Prefer`, a repeat of the request returns the first job. Another request with the same key is refused.
        The key is the same with or without double quotes around it.
      schema: {type: string}
    format:
      name: format
      in: query
      description: >-
        The form of the answer. `json` holds everything. `text` is for a person to read, and begins with the finding.
        `rows` (a flat JSON array) and `csv` give one table, and `svg` and `png` one plot. Without this parameter, the
        header `Accept` decides, and `q=0` there refuses a type.
      schema: {type: string, enum: [json, text, rows, csv, svg, png]}
    view:
      name: view
      in: query
      description: |
        Which part of the answer to show, as a table, a plot or text. A view of a part that the result lacks is refused.

        - **An estimate:** `densities` (the default, by each method), `random`, `groups`, `joint`, `contrasts`, `smooth`
          and `subjects`. Its further tables are `parameters`, `summary`, `candidates` and `predictive`, and its further
          plots `paths` and `diagnostics`.
        - **Tracks** add `msd`, and the plots `tracks` and `overview`, which is their default.
        - **A forecast** adds `forecast`, and the plot `overview`, which is its default. A threshold adds `passage`, and
          the table `passage_times`.
        - **A study:** `risks` (the default table), `densities` (the default plot), and the table `tests`.
        - **A simulation:** `paths`, and the table `subjects`.
        - **Text** has all of these, and its default is `overview`. `finding` gives the opening sentences alone, and
          needs no `format`.
      schema:
        type: string
        enum:
          [densities, subjects, parameters, paths, diagnostics, risks, summary, random, groups, joint, contrasts,
           smooth, tests, overview, msd, tracks, forecast, passage, passage_times, candidates, predictive, finding]
    width:
      name: width
      in: query
      description: >-
        The width of an `svg` or `png` in pixels. The plot is laid out for it: in a narrow one the panels stack and the
        text wraps, at its usual size. Without it, each view has a width of its own, from about 720.
      schema: {type: integer, minimum: 200, maximum: 4000}
    highlight:
      name: highlight
      in: query
      description: >-
        The id of a subject whose path stands out, with its name, in the plot `paths`, and is the first in `forecast`.
        Repeat it for up to 12. Sent with the data, it may be any subject, whose path `preview` then keeps. Of a job's
        stored result it must be one in `preview`: another is refused, with those as `candidates`. (`subject` names the
        file's column of ids.)
      schema: {type: array, items: {type: string}, maxItems: 12}
    effect:
      name: effect
      in: query
      description: >-
        Which random quantity a table or plot shows, such as `sigma`. `densities`, `subjects` and the plot of `risks`
        show one, which is the first unless named. The other views show all, or those named with commas between. `joint`
        shows the pairs among several names, or all the pairs of one. Unless told otherwise, the plots of tracks show
        `diffusion` and `alpha` in the place of `sigma` and `hurst`. An unknown name is refused, with the result's names
        as `candidates`.
      schema: {type: string}
    a:
      name: a
      in: query
      description: >-
        The drift that does not multiply φ: a formula in x and t, such as `-lambda*x` for a pull towards a level, or
        `smooth(x)` for a curve with no formula. Other names are parameters. Left out, it is 0. In a URL, write + as
        %2B.
      schema: {type: string}
    b:
      name: b
      in: query
      description: >-
        What the random effect φ multiplies: a number, or a formula such as `t^m` for wear that speeds up. Left out, it
        is 1, and φ is a constant rate.
      schema: {type: string}
    sigma:
      name: sigma
      in: query
      description: >-
        The size σ of the random motion: a number, or a formula such as `s*sqrt(x)`. Left out, an estimate fits a
        constant, and a simulation takes 1.
      schema: {type: string}
    random:
      name: random
      in: query
      description: >-
        What differs between subjects, with commas between: `phi`, names that enter `a` linearly, `sigma` and `hurst`.
        Left out, an estimate takes `phi`, and a simulation all that has a law.
      schema: {type: string}
    exposure:
      name: exposure
      in: query
      description: >-
        How long the camera's shutter is open, in the unit of time. Each value is then the path's mean over that time.
        Left out, there is no blur.
      schema: {type: number}
    calculus:
      name: calculus
      in: query
      description: >-
        How to read noise whose `sigma` depends on x. The default is `stratonovich`; `ito` needs a `hurst` of 0.5.
      schema: {type: string, enum: [stratonovich, ito]}
    hurst:
      name: hurst
      in: query
      description: >-
        The Hurst index H, strictly between 0 and 1. At 0.5 the noise has no memory; above that it persists, and below
        it turns back. Left out, an estimate fits it. A simulation needs it, or a law for it.
      schema: {type: number}
    noise:
      name: noise
      in: query
      description: >-
        The standard deviation of measurement error, or in an estimate the word `estimate`. Left out, it is 0.
      schema: {type: string}
    methods:
      name: methods
      in: query
      description: >-
        How to estimate the density, with commas between or as a JSON array. `deconvolution` takes the noise out, and
        `normal` fits a Gaussian law. `f1` and `f2` are the paper's kernel estimates, and `f3` and `f4` its histograms;
        of those, `f2` and `f4` correct for the drift. In a simulation, `kernel_true` and `histogram_true` use the
        true effects. The default is `deconvolution,f2`.
      schema: {type: string}
    kernel:
      name: kernel
      in: query
      description: >-
        The shape that a kernel estimate puts at each subject: `gaussian` (the default), `epanechnikov`, `biweight` or
        `triweight`.
      schema: {type: string}
    order:
      name: order
      in: query
      description: >-
        The kernel's order: 2 (the default), 4 or 6. A higher one has less bias, but its curve can go below zero.
      schema: {type: integer}
    bandwidth:
      name: bandwidth
      in: query
      description: >-
        The width of a kernel estimate: a number in the effect's unit, or a rule. The rules are `sj` (Sheather and
        Jones, the default), `nrd0` (Silverman) and `ucv` (cross-validation).
      schema: {type: string}
    bin_width:
      name: bin_width
      in: query
      description: >-
        The width of a histogram's bins: a number in the effect's unit, or the rule `fd` (Freedman and Diaconis, the
        default) or `scott`.
      schema: {type: string}
    grid_min:
      name: grid_min
      in: query
      description: >-
        The first point at which the density is given. Left out, it is chosen so that the grid holds the mass.
      schema: {type: number}
    grid_max:
      name: grid_max
      in: query
      description: The last point at which the density is given. Left out, it is chosen so that the grid holds the mass.
      schema: {type: number}
    grid_points:
      name: grid_points
      in: query
      description: >-
        At how many evenly spaced points the density is given, at least 2. Left out, enough to show the narrowest curve.
      schema: {type: integer}
    support:
      name: support
      in: query
      description: >-
        The least and the greatest value that the effect can have, such as `0,1`, or `0,inf` for one that is never
        negative.
      schema: {type: string}
    level:
      name: level
      in: query
      description: How often bands and intervals should hold the truth, between 0 and 1. The default is 0.95.
      schema: {type: number}
    auto:
      name: auto
      in: query
      description: >-
        If true, the service chooses whatever the request leaves unsaid of the model, and the answer's `choice` says
        what it chose.
      schema: {type: boolean}
    forecast_times:
      name: forecast_times
      in: query
      description: >-
        Asks for a forecast at these times: numbers, or dates if the file has dates, with commas between. Without them,
        a forecast runs to half the observed span beyond the data, or with a threshold to the whole span.
      schema: {type: string}
    forecast_quantiles:
      name: forecast_quantiles
      in: query
      description: >-
        Asks for a forecast of these quantiles, each strictly between 0 and 1, with commas between. The default,
        `0.05,0.5,0.95`, gives the median and a 90% interval.
      schema: {type: string}
    forecast_seed:
      name: forecast_seed
      in: query
      description: >-
        Asks for a forecast whose paths are drawn from this seed. Without it too, the same request gives the same
        digits.
      schema: {type: integer}
    threshold:
      name: threshold
      in: query
      description: >-
        Asks for a forecast of the chance of reaching this value, and of when. It is in the file's own units, whatever
        the transform.
      schema: {type: number}
    weights:
      name: weights
      in: query
      description: >-
        For particle tracks: whether densities and shares count each track once (`tracks`, the default), or by its
        number of steps.
      schema: {type: string, enum: [tracks, steps]}
    layout:
      name: layout
      in: query
      description: >-
        How the table is laid out: `long` has a row for each observation, `rows` a row for each subject, and `columns` a
        column for each subject. Left out, it is found from the file.
      schema: {type: string}
    subject:
      name: subject
      in: query
      description: >-
        The column that says which subject a row belongs to, by name or by position from 1. Several are joined as
        `cage+rat`.
      schema: {type: string}
    time:
      name: time
      in: query
      description: >-
        The column of the times, by name or by position from 1. Several are joined as `year+month` or `day+time`.
      schema: {type: string}
    value:
      name: value
      in: query
      description: >-
        The column of what was measured, by name or by position from 1. For particle tracks, two or three coordinates
        such as `x,y`.
      schema: {type: string}
    group:
      name: group
      in: query
      description: >-
        The column that names each subject's group, such as its treatment, or else `file` or `folder`. Each group gets
        its own densities, and the groups are compared.
      schema: {type: string}
    covariates:
      name: covariates
      in: query
      description: >-
        Numeric columns, constant within each subject, that may shift what is random, such as `dose,age`. Each gets a
        slope and a test.
      schema: {type: string}
    step:
      name: step
      in: query
      description: >-
        The time between observations, for a file that has no times, or has frame numbers. For a film, it is the frame
        time.
      schema: {type: number}
    scale:
      name: scale
      in: query
      description: >-
        A factor on the values, such as the size of a pixel: one number, or one for each coordinate with commas between.
      schema: {type: string}
    value_unit:
      name: value_unit
      in: query
      description: What to call the unit of the values after `scale`, such as `µm`. It is a label, and converts nothing.
      schema: {type: string}
    error:
      name: error
      in: query
      description: >-
        The column that holds each point's measurement error, as a standard deviation in the unit of the values.
      schema: {type: string}
    cluster:
      name: cluster
      in: query
      description: >-
        The column that names each track's cell or movie, or else `file` or `folder`. Tracks of one cluster are not
        taken as independent when groups are compared. The default is the file, if there are several.
      schema: {type: string}
    time_unit:
      name: time_unit
      in: query
      description: >-
        The unit that dates are turned into, from `milliseconds` to `years`; the default is `days`. With `step`, or for
        tracks, it only names the unit of plain times.
      schema: {type: string}
    origin:
      name: origin
      in: query
      description: "`subject` restarts each subject's clock at 0. That matters if the model's formulas depend on t."
      schema: {type: string}
    where:
      name: where
      in: query
      description: >-
        Keeps only the rows that meet a condition, such as `Diet!=1`, `Time>=10` or `id=a|b`. Repeat it for several
        conditions.
      schema: {type: string}
    leave_out:
      name: leave_out
      in: query
      description: A subject to leave out, by its id as the answer gives it. Repeat it for several, or give a JSON list.
      schema: {type: string}
    ignore:
      name: ignore
      in: query
      description: Columns to pass over, with commas between, such as `blank,temp`.
      schema: {type: string}
    missing:
      name: missing
      in: query
      description: More spellings of a missing value, with commas between, such as `BQL,-99`.
      schema: {type: string}
    duplicates:
      name: duplicates
      in: query
      description: >-
        What to do where a subject has several values at one time: refuse the file (`error`, the default), or keep their
        `mean`, the `first` or the `last`.
      schema: {type: string}
    transform:
      name: transform
      in: query
      description: "`log` fits the logarithm of the values, which suits growth and prices. The values must be above 0."
      schema: {type: string}
    sheet:
      name: sheet
      in: query
      description: >-
        Which sheet of a workbook to read, by name or by position from 1, or which array of a NumPy or MATLAB file.
      schema: {type: string}
    delimiter:
      name: delimiter
      in: query
      description: >-
        What separates the cells of a text file: one character, `tab` or `whitespace`. Left out, it is found from the
        file.
      schema: {type: string}
    decimal:
      name: decimal
      in: query
      description: The decimal mark of the file's numbers, `.` or `,`. Left out, it is found from the file.
      schema: {type: string}
    day_first:
      name: day_first
      in: query
      description: >-
        Whether a date such as 01/02/2024 is the first of February. It is needed only if the file's dates could be read
        both ways.
      schema: {type: boolean}
    header:
      name: header
      in: query
      description: Whether the first row names the columns. Left out, that is found from the file.
      schema: {type: boolean}
    subjects:
      name: subjects
      in: query
      description: How many subjects to simulate, each with a path of its own.
      schema: {type: integer}
    horizon:
      name: horizon
      in: query
      description: The last time of the simulated paths, which start at 0.
      schema: {type: number}
    steps:
      name: steps
      in: query
      description: How many even steps lead to the horizon. A path has one point more.
      schema: {type: integer}
    times:
      name: times
      in: query
      description: >-
        The times of the simulated paths, rising and with commas between, in the place of `horizon` and `steps`.
      schema: {type: string}
    x0:
      name: x0
      in: query
      description: The value at which every simulated path starts. The default is 0.
      schema: {type: number}
    dimensions:
      name: dimensions
      in: query
      description: "How many coordinates each simulated path has: 1 (the default), 2 or 3."
      schema: {type: integer}
    mean_steps:
      name: mean_steps
      in: query
      description: >-
        Makes tracks bleach: each ends after a random (geometric) number of steps with this mean, or else at the last
        time.
      schema: {type: number}
    missed:
      name: missed
      in: query
      description: >-
        The chance, below 1, that a track is not seen in a frame between its first and its last. The default is 0.
      schema: {type: number}
    seed:
      name: seed
      in: query
      description: >-
        The seed of the random numbers. The same seed gives the same paths. Left out, one is drawn and returned.
      schema: {type: integer}
    effects:
      name: effects
      in: query
      description: >-
        The law from which each subject draws its φ, such as `normal:mean=1,sd=0.9` or `gamma:shape=2,scale=0.9`, or as
        JSON. The schema `Law` lists the laws and their parameters.
      schema: {type: string}
    law:
      name: law
      in: query
      description: >-
        The law of something else that varies between subjects, such as `k=gamma:shape=2,scale=1`. Repeat it for several
        names, or give all as one JSON object.
      schema: {type: string}
    correlation:
      name: correlation
      in: query
      description: >-
        The correlation of two random quantities, such as `phi,k=0.5`. Repeat it for several pairs, or give all as one
        JSON array.
      schema: {type: string}
    groups:
      name: groups
      in: query
      description: >-
        A group to simulate: its name, such as `control`, or its name and its own law of φ, such as
        `treated=normal:mean=2,sd=1`. Repeat it for each group, or give all as one JSON array.
      schema: {type: string}
    covariate:
      name: covariate
      in: query
      description: >-
        A covariate to simulate, with its law and its slopes, such as `dose=uniform:max=2,slope.phi=0.3`. Repeat it for
        several, or give all as one JSON object.
      schema: {type: string}
    replicates:
      name: replicates
      in: query
      description: How many samples to simulate and estimate from, in each scenario.
      schema: {type: integer}
    scenarios:
      name: scenarios
      in: query
      description: >-
        Values to compare, such as `hurst=0.6,0.8` or `effects=gamma:shape=2`. Repeat it for every combination, or give
        the scenarios as a JSON array. It replaces those of the body. The names are `subjects`, `horizon`, `steps`,
        `hurst`, `noise`, `exposure`, `dimensions`, `mean_steps`, `missed`, and `effects` with one law at a time.
      schema: {type: string}
    curves:
      name: curves
      in: query
      description: >-
        How many of the replicates' own densities to return for each method, beside their mean. The default is 0.
      schema: {type: integer}
  responses:
    Accepted:
      description: The request was valid, and is stored as a job that survives any crash.
      headers:
        Location: {description: The job's path., required: true, schema: {type: string}}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    Job:
      description: The job.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    Probe:
      description: All is well.
      content:
        application/json:
          schema: {type: object, required: [status], properties: {status: {type: string, enum: [ok]}}}
    Problem:
      description: What is wrong, where, and how to mend it. With 429 and 503 comes `Retry-After`.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
  schemas:
    EstimateRequest:
      description: >-
        What to estimate from, and how. It needs `trajectories` or `simulation`, unless it is the options of a file.
      type: object
      additionalProperties: false
      properties:
        trajectories: {$ref: "#/components/schemas/Trajectories"}
        simulation: {$ref: "#/components/schemas/Simulation"}
        model: {$ref: "#/components/schemas/Model"}
        methods: {$ref: "#/components/schemas/Methods"}
        smoothing: {$ref: "#/components/schemas/Smoothing"}
        grid: {$ref: "#/components/schemas/Grid"}
        support: {$ref: "#/components/schemas/Support"}
        level:
          type: number
          default: 0.95
          description: How often bands and intervals should hold the truth, between 0 and 1.
        auto:
          type: boolean
          default: false
          description: >-
            Chooses whatever the request leaves unsaid: the transform, the drift, what is random, the noise, and a
            tracker's coordinates. The answer gains `choice`.
        forecast: {$ref: "#/components/schemas/ForecastRequest"}
        weights:
          type: string
          enum: [tracks, steps]
          default: tracks
          description: "For tracks: whether densities and shares count each track once, or by its number of steps."
        highlight:
          type: array
          items: {oneOf: [{type: string}, {type: number}]}
          maxItems: 12
          description: The ids of subjects whose paths `preview` keeps, and the plots make stand out.
        input: {$ref: "#/components/schemas/InputOptions"}
        effects:
          type: array
          items: {type: number}
          description: >-
            The true φ of simulated subjects. It is accepted and ignored, so that simulate's answer can be sent as it
            is.
        random:
          type: object
          additionalProperties: {type: array, items: {type: number}}
          description: The other true values of simulated subjects. They are accepted and ignored, as `effects` is.
        seed:
          type: integer
          description: The seed that drew simulated trajectories. It is accepted and ignored, as `effects` is.
    ForecastRequest:
      description: >-
        Asks for a forecast, even if it is empty. The numbers in the answer count against FRACDENS_MAX_FORECAST_NUMBERS.
        docs/forecasts.md has the method.
      type: object
      additionalProperties: false
      properties:
        times:
          allOf: [{$ref: "#/components/schemas/Cells"}]
          description: >-
            Numbers in the unit of the data's times, or dates if the file has dates. Left out, they run to half the
            observed span beyond the data.
        quantiles:
          type: array
          items: {type: number}
          default: [0.05, 0.5, 0.95]
          description: Which quantiles to forecast, each strictly between 0 and 1.
        threshold:
          type: number
          description: A value in the file's own units. The answer gains the chance and the time of reaching it.
        seed:
          type: integer
          minimum: 0
          description: The seed of the forecast's paths. Without it too, the same request gives the same digits.
    Upload:
      description: >-
        Files and their options, as a form. Files that come before the options wait in memory, so send the options
        first.
      type: object
      required: [file]
      properties:
        options:
          type: string
          description: The fields of an estimate's request but for the data, as JSON.
          example: '{"auto": true}'
        file:
          type: array
          items: {type: string, format: binary}
          description: One or more files. One that names no subjects is itself a subject.
    SimulateRequest:
      description: Which paths to draw. Query parameters can give the whole of it instead.
      type: object
      additionalProperties: false
      properties:
        simulation: {$ref: "#/components/schemas/Simulation"}
    StudyRequest:
      description: >-
        A Monte-Carlo study of the methods' errors. It needs `simulation` and `replicates`. Without a `model` of its
        own, the simulation's is taken as known.
      type: object
      additionalProperties: false
      properties:
        simulation: {$ref: "#/components/schemas/Simulation"}
        replicates:
          type: integer
          minimum: 1
          description: How many samples to simulate and estimate from, in each scenario.
        scenarios:
          type: array
          items: {$ref: "#/components/schemas/Scenario"}
          description: >-
            The variants of the simulation to study. The default is the simulation as it stands. What a scenario gives
            overrides the simulation's field, even if a query parameter has set that.
        methods: {$ref: "#/components/schemas/Methods"}
        model: {$ref: "#/components/schemas/Model"}
        smoothing: {$ref: "#/components/schemas/Smoothing"}
        grid: {$ref: "#/components/schemas/Grid"}
        support: {$ref: "#/components/schemas/Support"}
        curves:
          type: integer
          minimum: 0
          default: 0
          description: How many of the replicates' own densities to return for each method.
    Scenario:
      description: >-
        One variant of a study's simulation. What it gives overrides the simulation's, in `random` and `covariates` name
        by name.
      type: object
      additionalProperties: false
      properties:
        subjects: {type: integer, description: How many subjects each sample has.}
        horizon: {type: number, description: The last time of the paths.}
        steps: {type: integer, description: How many even steps lead to the horizon.}
        hurst:
          type: number
          description: The Hurst index H of all subjects. It replaces the simulation's H, or its law of H.
        exposure:
          type: number
          description: >-
            How long the shutter is open. It also replaces the exposure of the study's own `model`, if that gives one.
        noise: {type: number, description: The standard deviation of measurement error.}
        dimensions: {type: integer, description: "How many coordinates each path has, from 1 to 3."}
        mean_steps: {type: number, description: The mean number of steps after which a track ends.}
        missed: {type: number, description: The chance that a track is not seen in a frame.}
        effects:
          allOf: [{$ref: "#/components/schemas/Law"}]
          description: The law from which each subject draws its φ.
        random: {$ref: "#/components/schemas/Laws"}
        correlations:
          type: array
          items: {$ref: "#/components/schemas/Correlation"}
          description: Which random quantities are correlated. Pairs left out are independent.
        groups:
          type: array
          maxItems: 100
          items: {$ref: "#/components/schemas/SimulatedGroup"}
          description: The groups, to which the subjects are dealt in turn.
        covariates:
          type: object
          maxProperties: 16
          additionalProperties: {$ref: "#/components/schemas/SimulatedCovariate"}
          description: The covariates that each subject draws, by name.
    Trajectories:
      description: >-
        The subjects' paths: either `times` and `values`, or `subjects`. Times may come in any order, but must not
        repeat.
      type: object
      additionalProperties: false
      properties:
        times: {type: array, items: {type: number}, description: "The times of observation, which all subjects share."}
        values:
          type: array
          items: {$ref: "#/components/schemas/Values"}
          description: A row for each subject, with `null` for a missed observation.
        errors:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: "Beside `values`: for each subject, the standard deviation of each point's error."
        ids:
          type: array
          items: {$ref: "#/components/schemas/Text"}
          description: The subjects' names. The default is 1, 2, 3 and so on.
        group:
          type: array
          items: {$ref: "#/components/schemas/Text"}
          description: >-
            Beside `values`: each subject's group. It is the column `group`, which is used only if `input.group` names
            it.
        columns:
          type: object
          additionalProperties: {type: array, items: {$ref: "#/components/schemas/Cell"}}
          description: >-
            Beside `values`: by name, something known of each subject, such as a dose. `model.covariates` and
            `input.group` may name them.
        subjects:
          type: array
          items: {$ref: "#/components/schemas/Trajectory"}
          description: The subjects one by one, each with times of its own.
    Trajectory:
      description: One subject's path, and what else is known of the subject.
      type: object
      additionalProperties: false
      required: [times, values]
      properties:
        id: {allOf: [{$ref: "#/components/schemas/Text"}], description: The subject's name in the answer.}
        times: {type: array, items: {type: number}, description: The times at which it was observed.}
        values:
          allOf: [{$ref: "#/components/schemas/Values"}]
          description: >-
            What was measured at each of its times: a number, a point such as `[x, y]`, or `null` if nothing was.
        errors:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The standard deviation of each point's error. All subjects have them or none.
        group:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: The subject's group, which is used only if `input.group` is `group`.
        columns:
          type: object
          additionalProperties: {$ref: "#/components/schemas/Cell"}
          description: By name, what else is known of the subject.
    Values:
      description: >-
        For each time a number, or a track's point such as `[x, y]`, or `null`. All points have the same number of
        coordinates.
      type: array
      items:
        nullable: true
        oneOf:
          - {type: number, nullable: true}
          - {type: array, items: {type: number, nullable: true}, minItems: 1, maxItems: 3}
    Cell:
      description: Text, a number, a boolean, or `null` for what is not known.
      nullable: true
    Model:
      description: >-
        The equation that the subjects follow. Any name in `a`, `b` or `sigma` but `x`, `t` and `pi` is a parameter to
        estimate, which the subjects share unless `random` lists it. A simulation's model needs a law for each such
        name, needs `hurst` or its law, and has a `sigma` of 1 unless given.
      type: object
      additionalProperties: false
      properties:
        a:
          oneOf: [{type: string}, {type: number}]
          description: >-
            The drift, a formula in x and t. The terms `smooth(x)` and `smooth(t)` are shared curves, estimated with no
            formula. Left out, it is taken as 0, and tested.
        b:
          allOf: [{$ref: "#/components/schemas/TimeFunction"}]
          description: What φ multiplies, such as `t^m`. The default is 1.
        sigma:
          allOf: [{$ref: "#/components/schemas/TimeFunction"}]
          description: >-
            The scale of the noise: a function of t times one of x, above 0 on the data. Left out, a constant is
            estimated. Where `random` lists `sigma`, each subject's own multiplies this formula, and absorbs a free name
            that only scales it.
        random:
          allOf: [{$ref: "#/components/schemas/Names"}]
          description: >-
            What differs between subjects: `phi`, names that enter `a` linearly (four with `phi` at most), `sigma` and
            `hurst`. The default is `phi`. Where `phi` is not listed, φ is shared if `b` is given, and absent if not.
            `methods`, `support` and the ends of `grid` are for the first name.
        exposure:
          type: number
          minimum: 0
          description: How long the shutter is open, in the unit of time. Each value is the path's mean over that.
        calculus:
          type: string
          enum: [stratonovich, ito]
          description: >-
            How to read the noise where `sigma` holds x. The default is `stratonovich`; `ito` needs a `hurst` of 0.5.
        covariates:
          allOf: [{$ref: "#/components/schemas/Names"}]
          description: >-
            Numeric columns, constant within each subject. Each gets a slope on every random quantity, and a test.
        hurst:
          type: number
          description: >-
            The Hurst index H, strictly between 0 and 1. At 0.5 the noise has no memory; above that it persists, and
            below it turns back. Left out, it is estimated.
        noise:
          oneOf: [{type: number, minimum: 0}, {type: string, enum: [estimate]}]
          description: The standard deviation of measurement error. Left out, it is taken as 0, and tested.
    Names:
      description: A list of names, or a single one.
      oneOf: [{type: array, items: {$ref: "#/components/schemas/Text"}}, {$ref: "#/components/schemas/Text"}]
    TimeFunction:
      description: A formula in x and t, a number, or a table over time.
      oneOf: [{type: string}, {type: number}, {$ref: "#/components/schemas/Table"}]
    Table:
      description: A function of time, as points joined by straight lines. They must cover all the subjects' times.
      type: object
      additionalProperties: false
      required: [times, values]
      properties:
        times: {type: array, items: {type: number}, description: "The times of the points, rising."}
        values: {type: array, items: {type: number}, description: The function's value at each of those times.}
    Simulation:
      description: >-
        Paths to draw. It needs `subjects`, `model`, a law, and either `horizon` and `steps`, or `times`. `model.random`
        may reorder what has a law: the default is `phi`, the other names sorted, `sigma` and `hurst`.
      type: object
      additionalProperties: false
      properties:
        subjects:
          type: integer
          minimum: 1
          description: How many subjects to draw. With the law `values`, the default is the number of those.
        horizon: {type: number, description: "The last time of the paths, which start at 0."}
        steps:
          type: integer
          minimum: 1
          description: How many even steps lead to the horizon. A path has one point more.
        times:
          type: array
          items: {type: number}
          description: >-
            The times of the paths, in the place of `horizon` and `steps`. They must rise, and need not be even.
        x0: {type: number, default: 0, description: The value at which every path starts.}
        dimensions:
          type: integer
          minimum: 1
          maximum: 3
          default: 1
          description: The number of coordinates. Each has its own φ, noise and errors of measurement.
        mean_steps:
          type: number
          minimum: 1
          description: Ends each track after a geometric number of steps with this mean, or at the last time.
        missed:
          type: number
          minimum: 0
          default: 0
          description: The chance, below 1, that a track is not seen in each frame between its first and its last.
        seed:
          type: integer
          minimum: 0
          description: The seed of the random numbers. Left out, one is drawn and returned.
        model: {$ref: "#/components/schemas/Model"}
        effects:
          allOf: [{$ref: "#/components/schemas/Law"}]
          description: The law from which each subject draws its φ. Without it there is no φ, and no `b`.
        random: {$ref: "#/components/schemas/Laws"}
        correlations:
          type: array
          items: {$ref: "#/components/schemas/Correlation"}
          description: Which random quantities are correlated. Pairs left out are independent.
        groups:
          type: array
          maxItems: 100
          items: {$ref: "#/components/schemas/SimulatedGroup"}
          description: The groups, to which the subjects are dealt in turn.
        covariates:
          type: object
          maxProperties: 16
          additionalProperties: {$ref: "#/components/schemas/SimulatedCovariate"}
          description: The covariates that each subject draws, by name.
    Laws:
      description: >-
        The laws of what varies beside φ: names that enter `a` linearly; `sigma`, a subject's own factor on the model's
        `sigma`, whose law must be positive; and `hurst`, whose law is truncated to (0, 1), and may have 5% of its mass
        outside.
      type: object
      additionalProperties: {$ref: "#/components/schemas/Law"}
    Correlation:
      description: >-
        Joins two random quantities by a Gaussian copula, within a group and at given covariates. Both laws need a
        density.
      type: object
      additionalProperties: false
      required: [names, value]
      properties:
        names:
          type: array
          items: {type: string}
          minItems: 2
          maxItems: 2
          description: The two quantities, such as `phi` and `k`.
        value: {type: number, description: "The correlation of their normal scores, strictly between −1 and 1."}
    SimulatedGroup:
      description: A group of simulated subjects. The laws that it leaves out are the simulation's.
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {allOf: [{$ref: "#/components/schemas/Text"}], description: What the group is called in the answer.}
        effects: {allOf: [{$ref: "#/components/schemas/Law"}], description: The law of φ in this group.}
        random: {$ref: "#/components/schemas/Laws"}
    SimulatedCovariate:
      description: A number that each subject draws, independently of all else.
      type: object
      additionalProperties: false
      required: [law]
      properties:
        law:
          allOf: [{$ref: "#/components/schemas/Law"}]
          description: The law from which each subject draws the number.
        slopes:
          type: object
          additionalProperties: {type: number}
          description: By name, what one unit adds to a random quantity, or for `sigma` to its logarithm.
    Law:
      description: The probability law of a random quantity or a covariate. Each family takes only its own fields.
      type: object
      additionalProperties: false
      required: [law]
      properties:
        law:
          type: string
          enum: [normal, gamma, beta, uniform, lognormal, t, constant, values, mixture]
          description: The family of the law, which decides what other fields it takes.
        mean: {type: number, description: The mean of a `normal` law. The default is 0.}
        sd: {type: number, description: The standard deviation of a `normal` law.}
        shape: {type: number, description: "The shape parameter of a `gamma` law, whose mean is shape times scale."}
        scale: {type: number, description: The scale parameter of a `gamma` or `t` law. The default is 1.}
        alpha: {type: number, description: The first shape parameter of a `beta` law. A larger one moves the mass up.}
        beta: {type: number, description: The second shape parameter of a `beta` law. A larger one moves the mass down.}
        min: {type: number, description: The lower end of a `beta` or `uniform` law. The default is 0.}
        max: {type: number, description: The upper end of a `beta` or `uniform` law. The default is 1.}
        meanlog:
          type: number
          description: The mean of the natural logarithm, in a `lognormal` law. The default is 0.
        sdlog: {type: number, description: "The standard deviation of the natural logarithm, in a `lognormal` law."}
        df: {type: number, description: "The degrees of freedom of a `t` law. The fewer, the heavier its tails."}
        location: {type: number, description: The centre of a `t` law. The default is 0.}
        value: {type: number, description: The one value that a `constant` law gives to all subjects.}
        values:
          type: array
          items: {type: number}
          description: The numbers that the law `values` hands out in order, and again from the start if they run out.
        components:
          type: array
          maxItems: 64
          items: {$ref: "#/components/schemas/Law"}
          description: The laws that a `mixture` is made of, each with a `weight`. None may be a mixture itself.
        weight: {type: number, description: "A component's share of its mixture, in any unit. The default is 1."}
    Methods:
      description: >-
        How to estimate the density. `deconvolution` takes the noise out, and `normal` fits a Gaussian law. `f1` and
        `f2` are the paper's kernel estimates, and `f3` and `f4` its histograms; of those, `f2` and `f4` correct for the
        drift. In a simulation, `kernel_true` and `histogram_true` use the true effects. The default is `deconvolution`
        and `f2`.
      type: array
      items:
        oneOf:
          - {type: string, enum: [deconvolution, normal, f1, f2, f3, f4, kernel_true, histogram_true]}
          - {$ref: "#/components/schemas/Method"}
    Method:
      description: >-
        A method put together from an estimate of each subject's effect, and a way to turn those into a density.
      type: object
      additionalProperties: false
      properties:
        density:
          type: string
          enum: [kernel, histogram, deconvolution, normal]
          description: How the subjects' effects become a density. It is needed unless `name` is that of a method.
        effects:
          type: string
          enum: [plain, corrected, gls, "true"]
          description: >-
            Which estimate of each subject's effect to use: `plain` ignores the drift, `corrected` takes it off, `gls`
            also weighs by the noise's memory, and `true` is for simulations. The default is `corrected` for a kernel or
            histogram, and else `gls`.
        name: {type: string, description: "What the answer calls it. A repeated name gets _2, _3 and so on."}
        kernel: &kernel
          type: string
          enum: [gaussian, epanechnikov, biweight, triweight]
          description: The shape that a kernel estimate puts at each subject. The default is `gaussian`.
        order: &order
          type: integer
          enum: [2, 4, 6]
          description: >-
            The kernel's order, which is 2 by default. A higher one has less bias, but its curve can go below zero.
        bandwidth: &bandwidth
          oneOf: [{type: number}, {type: string, enum: [sj, nrd0, ucv]}, {$ref: "#/components/schemas/PaperBandwidth"}]
          description: >-
            The width of a kernel estimate: a number, the paper's formula, or a rule. The rules are `sj` (Sheather and
            Jones, the default), `nrd0` (Silverman) and `ucv` (cross-validation).
        bin_width: &bin_width
          oneOf: [{type: number}, {type: string, enum: [fd, scott]}]
          description: >-
            The width of a histogram's bins: a number, or the rule `fd` (Freedman and Diaconis, the default) or `scott`.
    Smoothing:
      description: The kernel, bandwidth and bin width of every method that does not give its own.
      type: object
      additionalProperties: false
      properties:
        kernel: *kernel
        order: *order
        bandwidth: *bandwidth
        bin_width: *bin_width
    PaperBandwidth:
      description: The paper's bandwidth for N subjects, α N^(−1/(2β+1)).
      type: object
      additionalProperties: false
      required: [alpha, beta]
      properties:
        alpha: {type: number, description: "The factor α, in the effect's unit."}
        beta: {type: number, description: The smoothness β that the density is assumed to have.}
    Grid:
      description: >-
        The evenly spaced points at which the density is given. What is left out is chosen to hold the mass, and to show
        the narrowest curve.
      type: object
      additionalProperties: false
      properties:
        min: {type: number, description: The first point of the grid.}
        max: {type: number, description: The last point of the grid.}
        points: {type: integer, minimum: 2, description: "How many points it has, both ends included."}
    Support:
      description: The lower and upper end of where the effects can lie, with `null` for an open end.
      type: array
      minItems: 2
      maxItems: 2
      items: {type: number, nullable: true}
    InputOptions:
      description: >-
        How to read a file. Most are needed only where it could be read in two ways. A column is given by its name, or
        by its position from 1.
      type: object
      additionalProperties: false
      properties:
        layout:
          type: string
          enum: [long, rows, columns]
          description: >-
            `long` has a row for each observation, `rows` a row for each subject, and `columns` a column for each
            subject.
        subject:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: The subject's column, or several as `cage+rat`.
        time:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: The time's column, or several as `year+month` or `day+time`.
        value:
          oneOf:
            - {type: string}
            - {type: number}
            - {type: array, items: {$ref: "#/components/schemas/Text"}, maxItems: 3}
          description: >-
            The value's column, or a track's two or three coordinates, as `x,y` or a list. In the rows layout, the word
            that its columns begin with.
        scale:
          oneOf: [{type: number}, {type: array, items: {type: number}, maxItems: 3}]
          description: >-
            Multiplies the values before any transform, as a pixel's size does. One number above 0, or one for each
            coordinate.
        value_unit:
          type: string
          maxLength: 40
          description: A label for the unit of the values after `scale`, such as `µm`.
        error:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: >-
            The column of each point's measurement error: a standard deviation in the unit of the first coordinate, and
            scaled like it. A point whose error is missing or negative is left out, and counted.
        cluster:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: >-
            The column that names each track's cell or movie, several as `dish+cell`, or `file` or `folder`. The default
            is the file, if there are several.
        group:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: >-
            The column that names each subject's group, several as `diet+sex`, or `file` or `folder`. The groups share
            one fit, and each gets its own densities.
        step:
          type: number
          description: The time between observations, where the file has no times, or frame numbers.
        time_unit:
          type: string
          description: >-
            For dates: milliseconds, seconds, minutes, hours, days (the default), weeks, months or years. With `step`,
            or for tracks, it names the unit of plain times, and does not convert them.
        origin: {type: string, enum: [subject], description: Restarts each subject's clock at 0.}
        where:
          description: >-
            Keeps the rows that meet every condition. A column has a value or a list of values, or an object with those
            for any of the operators `=`, `!=`, `<`, `<=`, `>` and `>=`, such as `{"Diet": {"!=": 1}}`. Conditions may
            also be written as in a query, such as `["Diet!=1", "Time>=10"]`.
          oneOf:
            - type: object
              additionalProperties:
                oneOf:
                  - {$ref: "#/components/schemas/Cells"}
                  - {type: object, additionalProperties: {$ref: "#/components/schemas/Cells"}}
            - {type: string}
            - {type: array, items: {type: string}}
        leave_out:
          allOf: [{$ref: "#/components/schemas/Cells"}]
          description: >-
            The subjects to leave out, by their ids exactly as `subjects.id` gives them. That serves any layout, and
            ids that are joined from several columns or files.
        ignore: {allOf: [{$ref: "#/components/schemas/Cells"}], description: The columns to pass over.}
        missing:
          allOf: [{$ref: "#/components/schemas/Cells"}]
          description: Further spellings of a missing value, such as `BQL` or -99.
        duplicates:
          type: string
          enum: [error, mean, first, last]
          description: What to do with several values at one time. The default is `error`.
        transform: {type: string, enum: [log], description: Takes the logarithm of the values.}
        sheet:
          allOf: [{$ref: "#/components/schemas/Text"}]
          description: The workbook's sheet, or the array of a NumPy or MATLAB file.
        delimiter:
          type: string
          description: "What separates the cells of a text file: one character, `tab` or `whitespace`."
        decimal: {type: string, enum: [".", ","], description: The decimal mark of the file's numbers.}
        day_first: {type: boolean, description: Whether 01/02/2024 is the first of February.}
        header: {type: boolean, description: Whether the first row names the columns.}
    Cells:
      description: One text, or a list of texts, as cells of a table would hold them.
      oneOf:
        - {$ref: "#/components/schemas/Text"}
        - {type: boolean}
        - {type: array, items: {$ref: "#/components/schemas/Text"}}
    Text:
      description: A name or a label. A number is taken as text.
      oneOf: [{type: string}, {type: number}]
    Numbers:
      description: A list of numbers, with `null` for one that does not exist.
      type: array
      items: {type: number, nullable: true}
    Estimate:
      description: >-
        The answer to an estimate. `grid`, `densities`, `truth`, the estimates in `subjects` and the `effect_` fields of
        `fit` describe the first of `random_names`. `random_names` and what follows it are absent after `fit_failed`,
        and from a result that an earlier release stored.
      type: object
      required: [grid, densities, level, subjects, fit, diagnostics, input, preview, warnings]
      properties:
        finding: {$ref: "#/components/schemas/Finding"}
        grid:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The values of the first random quantity at which `densities` and `truth` are given.
        densities:
          type: array
          items: {$ref: "#/components/schemas/Density"}
          description: Each method's estimate of the density, in the order of `methods`.
        level: {type: number, description: How often the bands and intervals should hold the truth.}
        truth:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "From a simulation whose law has one: the true density on the grid."
        seed: {type: integer, description: "From a simulation: the seed that draws the same paths again."}
        subjects: {$ref: "#/components/schemas/Subjects"}
        fit: {$ref: "#/components/schemas/Fit"}
        diagnostics: {$ref: "#/components/schemas/Diagnostics"}
        input: {$ref: "#/components/schemas/InputReport"}
        preview:
          type: array
          items: {$ref: "#/components/schemas/Trajectory"}
          description: >-
            Up to 12 paths from all over the list, then one of each group that they miss, and those of `marked`.
            They are thinned for drawing.
        grid_given:
          type: boolean
          description: True if the request gave an end of the grid. The plots then show all of it, however empty.
        marked:
          type: array
          description: >-
            The subjects that stand out in the plots: first those of `highlight`, and then those that a warning names,
            with up to 6 outliers.
          items:
            type: object
            required: [id]
            properties:
              id: {type: string, description: "Which subject it is, as in `subjects.id` and `preview`."}
              warning:
                type: string
                description: The code of the warning that names the subject. One of `highlight` has none.
        warnings:
          type: array
          items: {$ref: "#/components/schemas/Warning"}
          description: What limits trust in the answer, in the order in which to mend it.
        held_back:
          type: array
          items: {$ref: "#/components/schemas/Warning"}
          description: Warnings that only follow from one in `warnings`, or contradict it. They have no `mend`.
        random_names:
          type: array
          items: {type: string}
          description: >-
            The names of the random quantities, which are the keys of `random`, in the model's order. Tracks have
            `phi_y` and `phi_z` after `phi`, and end with `diffusion` and `alpha`. Where σ is random in a model that is
            not of tracks, `random` also has `diffusion`, which is not listed.
        random:
          type: object
          additionalProperties: {$ref: "#/components/schemas/Effect"}
          description: Each random quantity over all subjects, by name.
        joint:
          type: array
          items: {$ref: "#/components/schemas/Joint"}
          description: >-
            The joint density of each pair of random quantities. Tracks have `sigma` with `hurst`, and `diffusion` with
            `alpha`.
        groups:
          type: array
          items: {$ref: "#/components/schemas/Group"}
          description: Each group's own densities, in sorted order, if there are groups.
        contrasts:
          type: array
          items: {$ref: "#/components/schemas/Contrast"}
          description: >-
            How much groups and covariates matter. Each random quantity has the groups after the first, and then the
            covariates.
        tests:
          type: array
          items: {$ref: "#/components/schemas/Test"}
          description: >-
            Whether groups and covariates matter. Each random quantity has the groups together, and then each covariate.
        tracks: {$ref: "#/components/schemas/Tracks"}
        choice: {$ref: "#/components/schemas/Choice"}
        forecast: {$ref: "#/components/schemas/Forecast"}
      example:
        grid: [0, 1, 2]
        densities:
          - {name: f2, density: kernel, effects: corrected, values: [0.2, 0.5, 0.2], mean: 1, sd: 0.8, quantiles: {"0.5": 1}, bandwidth: 0.4}
        level: 0.95
        subjects: {id: [a, b], points: [11, 9], plain: [0.4, 1.3], corrected: [0.5, 1.5]}
        fit: {parameters: {hurst: {value: 0.71, se: 0.08}}}
        diagnostics: {}
        input: {format: text, layout: long, subjects: 2, points: 20, left_out: []}
        preview: []
        warnings: []
    Finding:
      description: >-
        What the estimate found, in a few plain sentences. The JSON of a result that an earlier release stored has none,
        but its `format=text` does.
      type: object
      required: [sentences, trust]
      properties:
        sentences:
          description: >-
            In the order in which to read them. A topic may have several, or none. Their wording may change, so do not
            parse it.
          type: array
          items:
            type: object
            required: [topic, text]
            properties:
              topic:
                type: string
                enum: [data, varies, groups, model, forecast, trust]
                description: What the text is about.
              text: {type: string, description: "Plain text, which may quote names from the file."}
        trust:
          description: >-
            `unsound` after a serious warning, or if no model that `auto` tried fits. `caution` after a warning of that
            severity, or with under 20 subjects. Else `sound`.
          type: string
          enum: [sound, caution, unsound]
    Choice:
      description: With `auto`, which model the rest of the answer is of.
      type: object
      required: [request, summary, fits, candidates, tried, subjects]
      properties:
        request:
          description: Sent with the same data in the place of `auto`, it gives the same fit.
          type: object
          required: [model]
          properties:
            model: {$ref: "#/components/schemas/Model"}
            input: {$ref: "#/components/schemas/InputOptions"}
        summary: {type: string, description: "What was chosen and why, in a sentence or two."}
        fits: {type: boolean, description: False if even the chosen model fails its checks.}
        candidates:
          type: array
          items: {$ref: "#/components/schemas/Candidate"}
          description: The chosen model, and then the runners-up.
        tried: {type: integer, description: The number of models that were fitted.}
        subjects: {type: integer, description: The number of subjects on which the candidates' BIC was found.}
    Candidate:
      description: One of the models that `auto` tried.
      type: object
      required: [model, transform, description, bic, weight]
      properties:
        model: {$ref: "#/components/schemas/Model"}
        transform:
          type: string
          description: "`log` if it was fitted to the logarithms of the values, and else empty."
        description: {type: string, description: The model in words.}
        bic:
          type: number
          nullable: true
          description: "Its Bayesian information criterion: misfit plus a price on each parameter. Lower is better."
        weight:
          type: number
          nullable: true
          description: Its share of the forecast, or without one, what the BIC gives it.
    Forecast:
      description: >-
        Where the subjects go: quantiles of what will be measured, in the file's own units, whatever the transform.
      type: object
      required: [times, quantiles, subjects, new]
      properties:
        times: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The times for which the forecast is made.}
        dates: {type: array, items: {type: string}, description: "The same times as dates, if the file has dates."}
        quantiles:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: Which quantiles are given at each time, such as 0.5 for the median.
        threshold: {type: number, description: "The value that `passage` is about, if one was asked for."}
        subjects:
          type: array
          items: {$ref: "#/components/schemas/QuantilesByTime"}
          description: >-
            Each subject's forecast, in the order of `subjects.id`. It is null up to the subject's last observation.
        new:
          allOf: [{$ref: "#/components/schemas/QuantilesByTime"}]
          description: The forecast of a subject not yet seen. It is null before such a one would start.
        passage: {$ref: "#/components/schemas/Passage"}
        groups:
          type: array
          items: {$ref: "#/components/schemas/GroupForecast"}
          description: If there are groups, a new subject of each.
    QuantilesByTime:
      description: For each of the forecast's `times`, a value for each of its `quantiles`, or null.
      type: array
      items: {type: array, nullable: true, items: {type: number, nullable: true}}
    Passage:
      description: With a threshold, when the path first reaches it.
      type: object
      required: [subjects, new, time, remaining]
      properties:
        subjects:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: Each subject's chance of having reached it by each of `times`.
        new:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The chance that a subject not yet seen has reached it by each of `times`.
        time:
          description: >-
            When the threshold is reached, at each of the forecast's `quantiles`. A time past the last of `times` is
            null.
          type: object
          required: [subjects, new]
          properties:
            subjects:
              type: array
              items: {$ref: "#/components/schemas/Numbers"}
              description: The quantiles of that time for each subject, in the order of `subjects.id`.
            new:
              allOf: [{$ref: "#/components/schemas/Numbers"}]
              description: The quantiles of that time for a subject not yet seen.
        remaining:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: >-
            The quantiles of the time that each subject has left, from its last observation. They are 0 once it has
            reached the threshold.
    GroupForecast:
      description: The forecast of a subject not yet seen, in one group.
      type: object
      required: [name, new]
      properties:
        name: {type: string, description: The name of the group.}
        new:
          allOf: [{$ref: "#/components/schemas/QuantilesByTime"}]
          description: The quantiles of what will be measured on that subject, at each time.
        passage:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "With a threshold: the chance that it has been reached by each time."
        passage_time:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "With a threshold: the quantiles of when it is reached. One past the last time is null."
    Effect:
      description: The deconvolved density of one random quantity, over all subjects or in one group.
      type: object
      required: [meaning, unit, grid, values, lower, upper, cdf, mean, sd, quantiles, varies_p, modes]
      properties:
        meaning: {type: string, description: "What the quantity is, in words."}
        unit: {type: string, description: "Its unit, in the names of the file's columns, such as `weight/Time`."}
        grid:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            The values at which the density is given. They are evenly spaced, or for `sigma` and `diffusion` in even
            ratios. The groups have the grid of all subjects.
        values:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The density of the quantity itself on the grid, also on a geometric grid.
        lower:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The lower end of a pointwise band at `level`.
        upper:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The upper end of that band, at each point of the grid.
        cdf:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The share of subjects below each point of the grid.
        mean:
          type: number
          nullable: true
          description: The mean of the whole density, whatever part the grid shows.
        sd:
          type: number
          nullable: true
          description: The standard deviation between subjects, from the whole density.
        quantiles:
          type: object
          additionalProperties: {type: number, nullable: true}
          description: The values below which 0.025, 0.05, 0.25, 0.5, 0.75, 0.95 and 0.975 of the subjects lie.
        varies_p:
          type: number
          nullable: true
          description: >-
            The p-value of the test that the subjects all have the same value. Over all subjects, differences between
            groups count too.
        modes:
          type: array
          items: {$ref: "#/components/schemas/Mode"}
          description: >-
            The peaks of the density. For `sigma` and `diffusion` they are those of the logarithm, given as values of
            the quantity itself.
        posterior_mean:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            The best guess of each subject's own value, in the order of `subjects.id`. A group has no posteriors of its
            own.
        posterior_lower:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The lower end of each subject's interval at `level`.
        posterior_upper:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The upper end of each subject's interval at `level`.
        truth:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "From a simulation whose law has one: the true density on the grid."
        ise: {type: number, nullable: true, description: "With `truth`: the integrated squared error."}
        "true":
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "From a simulation: each subject's true value."
    Mode:
      description: One peak of a density, with the subjects that belong to it.
      type: object
      required: [at, share]
      properties:
        at: {type: number, nullable: true, description: Where the peak is.}
        share: {type: number, nullable: true, description: The share of subjects between the valleys on either side.}
        posterior:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            For tracks, but not in a group: each one's chance of lying between those valleys, in the order of
            `subjects.id`.
    Joint:
      description: The density of two random quantities together.
      type: object
      required: [names, x, "y", values, correlation, correlation_se]
      properties:
        names:
          type: array
          items: {type: string}
          minItems: 2
          maxItems: 2
          description: "The two quantities: that of `x`, and then that of `y`."
        x:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The first one's grid, which is geometric for `sigma` and `diffusion`.
        "y":
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The second one's grid, which is geometric for the same two.
        values:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: "The joint density: `values[i][j]` is that at `x[i]` and `y[j]`."
        lower:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: "For tracks: the lower end of a pointwise band of `values`, at `level`."
        upper:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: "For tracks: the upper end of that band."
        correlation:
          type: number
          nullable: true
          description: >-
            The correlation of the two between subjects. For `sigma` and `diffusion` it is with the logarithm.
        correlation_se:
          type: number
          nullable: true
          description: >-
            The correlation's standard error. It is null where the correlation is at ±1, or is taken as 0 because a
            quantity is not seen to vary.
    Tracks:
      description: How the tracks were recorded. It is present if the subjects were fitted as particle tracks.
      type: object
      required: [frame, dimensions, weights, length_unit, time_unit]
      properties:
        frame:
          type: number
          description: The time Δ from one frame to the next. `diffusion` is σ²Δ^(2H)/(2Δ), and `alpha` is 2H.
        dimensions: {type: integer, description: The number of coordinates.}
        weights: {type: string, enum: [tracks, steps], description: What the densities and the shares count.}
        length_unit:
          type: string
          description: The unit of length, from the file or from `value_unit`, or else a word that stands for it.
        time_unit:
          type: string
          description: The unit of time, from the file or from the option, or else a word that stands for it.
        clusters:
          type: integer
          description: >-
            How many files, cells or movies the errors of the contrasts come from. Absent if they come from the tracks.
        plane:
          type: array
          items: {$ref: "#/components/schemas/PlaneTrack"}
          description: "With two coordinates or more: some tracks from all over the list, thinned for drawing."
    PlaneTrack:
      description: One track in the plane, thinned for drawing.
      type: object
      required: [subject, x, "y"]
      properties:
        subject: {type: integer, description: "Its index in `subjects.id`, from 0."}
        x: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The first coordinate of each of its points.}
        "y":
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The second coordinate of each of its points.
    Group:
      description: The densities among the subjects of one group.
      type: object
      required: [name, subjects, random]
      properties:
        name: {type: string, description: "The group's name, as the data have it."}
        subjects: {type: integer, description: How many subjects it has.}
        random:
          type: object
          additionalProperties: {$ref: "#/components/schemas/Effect"}
          description: Each random quantity among them.
    Contrast:
      description: >-
        A group's difference in mean from the first group, or a covariate's slope. For `sigma` and `diffusion` it is of
        natural logarithms.
      type: object
      required: [effect, term, value, se, lower, upper, p]
      properties:
        effect: {type: string, description: The name of the random quantity that is compared.}
        term: {type: string, description: "What is compared: a group, such as `Diet=2`, or a covariate by its name."}
        value:
          type: number
          nullable: true
          description: The estimated difference, or the slope for one unit of the covariate.
        se: {type: number, nullable: true, description: The standard error of that estimate.}
        lower: {type: number, nullable: true, description: The lower end of its interval at `level`.}
        upper: {type: number, nullable: true, description: The upper end of its interval at `level`.}
        p:
          type: number
          nullable: true
          description: >-
            The p-value of the test that it is 0. It leaves out the uncertainty of the effect's unit, as with `b` =
            `t^m`, so it may differ from what `value` and `se` would give.
    Test:
      description: Whether the groups together, or one covariate, make any difference to a random quantity.
      type: object
      required: [effect, term, p]
      properties:
        effect: {type: string, description: The name of the random quantity that is tested.}
        term: {type: string, description: The name of the grouping or of the covariate.}
        p:
          type: number
          nullable: true
          description: "The p-value: the chance of differences this large if it made none."
    Density:
      description: One method's estimate of the density of the first random quantity.
      type: object
      required: [name, density, effects, values, mean, sd, quantiles]
      properties:
        name: {type: string, description: "The method's name, such as `deconvolution` or `f2`."}
        density:
          type: string
          description: >-
            How the effects became a density: `kernel`, `histogram`, `deconvolution` or `normal`. It differs from what
            was asked only with the warning `method_replaced`.
        effects:
          type: string
          description: "Which estimate of each subject's effect was used: `plain`, `corrected`, `gls` or `true`."
        values: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The density at each point of the grid.}
        lower:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            The lower end of a pointwise band at `level`. A kernel estimate's is for the smoothed density. A histogram
            has none.
        upper:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The upper end of that band, at each point of the grid.
        mean:
          type: number
          nullable: true
          description: The mean of the whole density, whatever part the grid shows.
        sd: {type: number, nullable: true, description: The standard deviation of the whole density.}
        quantiles:
          type: object
          additionalProperties: {type: number, nullable: true}
          description: The values below which 0.025, 0.05, 0.25, 0.5, 0.75, 0.95 and 0.975 of its mass lies.
        bandwidth: {type: number, description: "The width h of the kernel, in a kernel estimate."}
        bin_width: {type: number, description: "The width h of the bins, in a histogram."}
        edges:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The edges of a histogram's bins, cut at the support.
        heights:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The density in each of a histogram's bins.
        ise:
          type: number
          nullable: true
          description: "With `truth`: the integrated squared error over the whole line; null if it is infinite."
        l1: {type: number, nullable: true, description: "With `truth`: the integrated absolute error."}
    Subjects:
      description: >-
        Lists with an entry for each subject, for a data frame. Those from `gls` to `misfit` need a fit. Outside the
        paper's form of the equation, `plain` and `corrected` are both the subject's own maximum-likelihood estimate.
        Tracks have no `misfit`.
      type: object
      required: [id, points, plain, corrected]
      properties:
        id: {type: array, items: {type: string}, description: "Each subject's name, as the data have it."}
        points: {type: array, items: {type: integer}, description: The number of observations.}
        plain:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: Each subject's effect by the paper's estimate for an unknown drift, which ignores `a`.
        corrected:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: Each subject's effect by the paper's estimate for a known drift, which takes `a` off.
        gls:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The maximum-likelihood estimate from the subject's own data.
        se:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The standard error of each `gls` estimate, given the model.
        posterior_mean:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            The best guess of each subject's effect, from its own data and the deconvolved density, whatever the
            `methods`.
        posterior_lower:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The lower end of each subject's interval at `level`.
        posterior_upper:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The upper end of each subject's interval at `level`.
        misfit:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "A standard normal score: high if the path is rougher than the model allows, low if smoother."
        "true":
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: "From a simulation: the effect that each subject drew."
        group: {type: array, items: {type: string}, description: "Each subject's group, if there are groups."}
      additionalProperties:
        description: >-
          The covariates, and the columns that `input.unused` lists, each under its own name, with `column_` before a
          name that is taken. A column holds numbers if all its values are written as such, and else texts. A missing
          value is null.
        type: array
        items: {$ref: "#/components/schemas/Cell"}
    Fit:
      description: What was estimated of the model. After the warning `fit_failed` it has only empty `parameters`.
      type: object
      required: [parameters]
      properties:
        parameters:
          type: object
          additionalProperties: {$ref: "#/components/schemas/Parameter"}
          description: >-
            What the subjects share and was estimated, by name: `hurst`, `sigma`, `noise` and the formulas' free names.
        effect_mean:
          type: number
          nullable: true
          description: The mean of the first random quantity over the subjects, in the Gaussian fit.
        effect_mean_se: {type: number, nullable: true, description: The standard error of that mean.}
        effect_sd:
          type: number
          nullable: true
          description: >-
            The standard deviation of the true effects, without their noise, in the Gaussian fit. It can be 0.
        heterogeneity_p:
          type: number
          nullable: true
          description: The chance of effects this far apart if all were equal.
        noise_share:
          type: number
          nullable: true
          description: The part of the estimated effects' variance that is noise.
        log_likelihood:
          type: number
          nullable: true
          description: >-
            The log-likelihood of the values as they were in the file. It includes the Jacobian of `input.transform`,
            and so do `aic` and `bic`.
        aic:
          type: number
          nullable: true
          description: >-
            Akaike's information criterion, which compares models of the same data, also across transforms. Lower is
            better.
        bic:
          type: number
          nullable: true
          description: >-
            The Bayesian information criterion, which puts a heavier price on each parameter than `aic`. Its sample size
            is the number of all paths' steps.
        smooth:
          type: object
          additionalProperties: {$ref: "#/components/schemas/SmoothCurve"}
          description: The curves of `smooth(x)` and `smooth(t)`, under `x` and `t`.
    SmoothCurve:
      description: >-
        A term of the drift that was estimated with no formula. Where there is a φ, the curve leaves its constant to
        that.
      type: object
      required: [grid, values, lower, upper]
      properties:
        grid:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The values of x or of t at which the curve is given.
        values: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The curve on the grid.}
        lower:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The lower end of a pointwise band at `level`.
        upper:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The upper end of that band, at each point of the grid.
        unit: {type: string, description: "What the curve is measured in, which is the value's unit over the time's."}
    Parameter:
      description: One estimated number that all subjects share.
      type: object
      required: [value, se]
      properties:
        value: {type: number, description: "The estimate, by maximum likelihood."}
        se:
          type: number
          nullable: true
          description: Its standard error. It is null on a bound, or if the parameter cannot be told from others.
        at_bound: {type: boolean, description: True if the estimate lies at the end of the range that is searched.}
        meaning: {type: string, description: "What the parameter is, in words."}
        unit: {type: string, description: "Its unit, in the names of the file's columns, or `none`."}
    Diagnostics:
      description: >-
        The data beside what the fitted model expects. It is empty without a fit, and for a known-model simulation of
        over about two million points, whose paths are not kept.
      type: object
      properties:
        variogram: {$ref: "#/components/schemas/Variogram"}
        qq: {$ref: "#/components/schemas/QQ"}
        outliers:
          type: array
          items: {type: string}
          description: The subjects whose misfit is beyond chance, the worst first.
        msd:
          type: array
          items: {$ref: "#/components/schemas/MSD"}
          description: "For tracks, in the place of `variogram`: all of them, and then each group."
        predictive: {$ref: "#/components/schemas/Predictive"}
    Predictive:
      description: >-
        Quantiles over the subjects at some times, in the file's own units. If the model fits, the two sets agree.
        Tracks have none.
      type: object
      required: [times, quantiles, observed, expected]
      properties:
        times:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The times at which the data and the model are compared.
        quantiles:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: Which quantiles are compared, such as 0.5 for the median.
        observed:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: For each time, the data's quantiles.
        expected:
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: For each time, those of paths that are simulated from the fit.
        followed:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: For each time, the share of the subjects that were under observation then.
    MSD:
      description: The mean squared displacement over all pairs of points at each lag, summed over the coordinates.
      type: object
      required: [lags, observed, expected, se]
      properties:
        group: {type: string, description: The group's name. It is absent for all tracks together.}
        lags:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: How far apart the two points of a pair are, in units of time.
        observed:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The data's mean squared displacement at each lag, in the unit of length squared.
        expected:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The model's for the same pairs, with localisation error and blur.
        se:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The standard error of `observed` less `expected`, from the scatter between tracks.
    Variogram:
      description: >-
        How the noise adds up over time: the mean square of the residuals, in units of σ, summed over 1, 2, 4 and more
        steps.
      type: object
      required: [lags, observed, expected]
      properties:
        lags:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: Over how long the residuals are summed, in units of time.
        observed: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The data's mean square at each lag.}
        expected:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The mean square that the fitted model gives at each lag.
    QQ:
      description: Quantiles of the whitened residuals, which are standard normal under the model.
      type: object
      required: [expected, observed, skewness, excess_kurtosis]
      properties:
        expected:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The quantiles of the standard normal law.
        observed: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The same quantiles of the residuals.}
        skewness: {type: number, nullable: true, description: How lopsided the residuals are. A normal law has 0.}
        excess_kurtosis: {type: number, nullable: true, description: How heavy their tails are. A normal law has 0.}
    InputReport:
      description: How the data was read. With several files, the first one's choices are shown.
      type: object
      required: [format, subjects, points, left_out]
      properties:
        format:
          type: string
          enum: [text, xlsx, json, parquet, arrow, numpy, matlab, xml, simulation]
          description: The kind of file, as its content showed.
        layout:
          type: string
          enum: [long, rows, columns, trajectories]
          description: How the subjects and times were laid out in it.
        files: {type: integer, description: How many files were read.}
        encoding:
          type: string
          enum: [utf-8, utf-16, windows-1252]
          description: The character encoding of a text file.
        sheet: {type: string, description: The sheet or array that was read.}
        delimiter: {type: string, description: What separated the cells of a text file.}
        decimal: {type: string, description: The decimal mark of its numbers.}
        columns:
          type: array
          items: {type: string}
          description: The names of the first 200 columns. One with no name has its position.
        subject: {type: string, description: The column that the subjects were taken from.}
        time: {type: string, description: The column that the times were taken from.}
        value: {type: string, description: The column that the values were taken from.}
        coordinates:
          type: array
          items: {type: string}
          description: Where several were asked for, those that were kept.
        value_unit:
          type: string
          description: "For tracks: that of the option, or else the file's unit of length, such as `µm`, `nm` or `px`."
        scale:
          type: array
          items: {type: number}
          description: "What the values were multiplied by, if `scale` was given."
        error: {type: string, description: The column of the errors by point.}
        cluster: {type: string, description: "For tracks: what their cells or movies were taken from, such as `file`."}
        transform: {type: string, description: What was done to the values.}
        group: {type: string, description: What the groups were taken from.}
        covariates: {type: array, items: {type: string}, description: The columns that were used as covariates.}
        unused:
          type: array
          items: {type: string}
          description: >-
            The columns that are constant within each subject, differ between subjects, and were not used. Each could be
            the group or a covariate.
        guessed:
          type: array
          items: {type: string}
          description: The choices that rest on the cells, not on names or options.
        step: {type: number, description: "The time between observations, if the option gave it."}
        time_unit:
          type: string
          description: >-
            The unit of the times, as a plural such as `seconds`. It is there if they were dates, or if the option or a
            file of tracks names it.
        time_origin: {type: string, description: The date that became time 0.}
        origin: {type: string, enum: [subject], description: Present if each subject's clock was restarted at 0.}
        rows: {type: integer, description: "How many rows lay below the header, but for comments and empty ones."}
        subjects: {type: integer, description: How many subjects were kept.}
        points: {type: integer, description: How many observations those subjects have together.}
        left_out:
          type: array
          items: {$ref: "#/components/schemas/LeftOut"}
          description: All that was not used, counted by reason.
    LeftOut:
      description: The rows, values, columns, subjects or files that were not used for one reason.
      type: object
      required: [what, reason, count]
      properties:
        what:
          type: string
          enum: [rows, values, columns, subjects, files]
          description: What kind of thing was left out.
        reason: {type: string, description: "Why they were left out, in words."}
        count: {type: integer, description: How many were left out for that reason.}
        first_line: {type: integer, description: The line of the file that holds the first of them.}
        ids: {type: array, items: {type: string}, description: "The first 1,000 subjects, columns or files."}
    Warning:
      description: Something that limits trust in the answer, with the change that mends it.
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          description: A name that stays the same between releases. docs/warnings.md lists them all.
        message: {type: string, description: "What it means, and what to do next."}
        severity:
          type: string
          enum: [serious, caution, note]
          description: >-
            `serious`: do not trust the numbers until it is mended. `caution`: some numbers are affected. `note`: for
            information. It is absent only from a result that an earlier release stored.
        mend:
          type: object
          additionalProperties: true
          description: >-
            A JSON merge patch (RFC 7386) of the request, where a change to it mends the warning. Objects merge, null
            removes a field, and any other value replaces it, so lists and formulas are complete. Apply one mend, and
            estimate again.
          example: {model: {noise: estimate}}
    Simulated:
      description: Simulated paths, with the true values that drew them.
      type: object
      required: [trajectories, seed]
      properties:
        trajectories: {$ref: "#/components/schemas/Trajectories"}
        effects: {type: array, items: {type: number}, description: "Each subject's true φ, if there is one."}
        random:
          type: object
          additionalProperties: {type: array, items: {type: number}}
          description: >-
            Each subject's true values, by name, with `phi_y` and `phi_z` for further coordinates. Left out where one φ
            alone varies, with no groups or covariates.
        seed: {type: integer, description: The seed that draws the same paths again.}
      example: {trajectories: {ids: ["1"], times: [0, 1], values: [[0, 1.3]]}, effects: [0.9], seed: 1}
    Study:
      description: The methods' errors over many simulated samples.
      type: object
      required: [seed, replicates, scenarios, warnings]
      properties:
        seed: {type: integer, description: The seed that gives the same study again.}
        replicates: {type: integer, description: How many samples each scenario had.}
        scenarios:
          type: array
          items: {$ref: "#/components/schemas/ScenarioResult"}
          description: The results of each scenario, in the order of the request.
        warnings:
          type: array
          items: {$ref: "#/components/schemas/Warning"}
          description: The warnings of the replicates. Each says in how many it was raised.
    ScenarioResult:
      description: The results of one scenario. `grid`, `truth` and `methods` are for the model's first random quantity.
      type: object
      required: [simulation, grid, truth, methods]
      properties:
        simulation: {$ref: "#/components/schemas/Simulation"}
        grid: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The values at which the curves are given.}
        truth:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The true density at each point of the grid.
        methods:
          type: array
          items: {$ref: "#/components/schemas/MethodRisk"}
          description: Each method's errors, in the order of the request.
        random_names:
          type: array
          items: {type: string}
          description: >-
            The names of the random quantities, which are the keys of `random`. The first is the one that `methods`
            estimate.
        random:
          type: object
          additionalProperties: {$ref: "#/components/schemas/EffectRisk"}
          description: >-
            By name, each random quantity that has a true density. Absent where φ alone varies, with no groups or
            covariates.
        tests:
          type: array
          items: {$ref: "#/components/schemas/TestPower"}
          description: The power of each test, if the model has groups or covariates.
    MethodRisk:
      description: One method's risk, which is its mean error over the replicates, and its curves.
      type: object
      required: [name, density, effects, mise, mise_se, l1, l1_se, mean, lower, upper, curves]
      properties:
        name: &risk_name {type: string, description: "The method's name, such as `deconvolution` or `f2`."}
        density: &risk_density
          type: string
          description: "How the effects became a density: `kernel`, `histogram`, `deconvolution` or `normal`."
        effects: &risk_effects
          type: string
          description: "Which estimate of each subject's effect was used: `plain`, `corrected`, `gls` or `true`."
        mise: &risk_mise
          type: number
          nullable: true
          description: The mean integrated squared error of the density, over the whole line, whatever the grid.
        mise_se: &risk_mise_se
          type: number
          nullable: true
          description: The standard error of `mise`. It is null for one replicate.
        l1: &risk_l1
          type: number
          nullable: true
          description: The mean area between the estimated density and the true one. It has no unit.
        l1_se: &risk_l1_se
          type: number
          nullable: true
          description: The standard error of `l1`. It is null for one replicate.
        mean: &risk_mean
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The mean of the replicates' densities, at each point of the grid.
        lower: &risk_lower
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The least of the replicates' densities at each point.
        upper: &risk_upper
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: The greatest of the replicates' densities at each point.
        curves: &risk_curves
          type: array
          items: {$ref: "#/components/schemas/Numbers"}
          description: The densities of the first replicates, as many as the request asked for.
    EffectRisk:
      description: The risks of one random quantity's deconvolution.
      type: object
      required: [grid, truth, name, density, effects, mise, mise_se, l1, l1_se, mean, lower, upper, curves]
      properties:
        grid:
          allOf: [{$ref: "#/components/schemas/Numbers"}]
          description: >-
            The values at which the curves are given. They are evenly spaced, or for `diffusion` in even ratios.
        truth: {allOf: [{$ref: "#/components/schemas/Numbers"}], description: The true density on the grid.}
        name: *risk_name
        density: *risk_density
        effects: *risk_effects
        mise: *risk_mise
        mise_se: *risk_mise_se
        l1: *risk_l1
        l1_se: *risk_l1_se
        mean: *risk_mean
        lower: *risk_lower
        upper: *risk_upper
        curves: *risk_curves
    TestPower:
      description: How often one test found a difference.
      type: object
      required: [effect, term, power]
      properties:
        effect: {type: string, description: The name of the random quantity that is tested.}
        term: {type: string, description: "What is tested: `group`, or a covariate by its name."}
        power:
          type: number
          nullable: true
          description: >-
            The share of the replicates in which the test gave a p-value under 0.05. Where there is no true difference,
            it is the rate of false alarms.
    Rows:
      description: A table, as one flat object for each row. docs/api.md lists each view's columns.
      type: array
      items: {type: object, additionalProperties: true}
      example: [{method: f2, x: 0.5, density: 0.31, lower: 0.27, upper: 0.35, truth: null}]
    JobState:
      description: How far a job has come. The last three states are final.
      type: string
      enum: [queued, running, succeeded, failed, cancelled]
    Job:
      description: A request that runs in the background.
      type: object
      required: [id, kind, state, progress, created_at]
      properties:
        id: {type: string, description: "The job's name in its routes, made of 130 random bits."}
        kind:
          type: string
          enum: [estimate, simulate, study]
          description: Which of the three requests the job carries out.
        state: {$ref: "#/components/schemas/JobState"}
        progress: {$ref: "#/components/schemas/Progress"}
        created_at: {type: string, format: date-time, description: When the job was accepted.}
        started_at: {type: string, format: date-time, description: When a worker first took it up.}
        finished_at: {type: string, format: date-time, description: "When it succeeded, failed or was cancelled."}
        expires_at: {type: string, format: date-time, description: When the finished job will be removed.}
        error: {allOf: [{$ref: "#/components/schemas/Problem"}], description: "Why the job failed, if it did."}
      example:
        id: w4hbtkz2c6mf3xqjy5nrd7vgea
        kind: study
        state: queued
        progress: {done: 0, total: 600}
        created_at: "2026-01-05T10:00:00Z"
    Progress:
      description: >-
        A study counts its replicates over all scenarios. Any other job counts to 100, or to 1 if an earlier release
        accepted it. A job that has succeeded has `done` equal to `total`.
      type: object
      required: [done, total]
      properties:
        done: {type: integer, description: How many units of the work are finished.}
        total: {type: integer, description: How many units there are in all.}
    JobPage:
      description: A part of the list of jobs.
      type: object
      required: [jobs]
      properties:
        jobs:
          type: array
          items: {$ref: "#/components/schemas/Job"}
          description: The jobs of this part, the newest first.
        next: {type: string, description: "If there are more jobs, the `after` that gets them."}
    Problem:
      description: An error, in the form of RFC 9457.
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string, description: "It is always `about:blank`, since `code` tells the kind."}
        title: {type: string, description: The name of the HTTP status.}
        status: {type: integer, description: The number of the HTTP status.}
        code:
          description: The kind of error, as a name that stays the same between releases.
          type: string
          enum:
            [malformed_request, unknown_field, invalid_value, unreadable_file, ambiguous_input, path_diverged,
             limit_exceeded, timeout, unauthorized, origin_not_allowed, host_not_allowed, not_found, method_not_allowed,
             not_acceptable, unsupported_media_type, job_not_finished, job_failed, idempotency_key_reused, rate_limited,
             busy, jobs_unavailable, store_full, internal]
        detail: {type: string, description: "Where the fault is, what it is, and how to mend it."}
        field:
          type: string
          description: A JSON Pointer to the field that is wrong, or to the option that settles an ambiguity.
        file: {type: string, description: The name of the uploaded file that holds the fault.}
        line: {type: integer, description: "The line of that file, counted from 1."}
        column: {type: integer, description: "The cell of that line, counted from 1."}
        candidates: {type: array, items: {type: string}, description: Values to choose from for `field`.}
        preview:
          description: The top of a table, if an option of reading is at fault or is needed.
          type: object
          required: [columns, width, rows]
          additionalProperties: false
          properties:
            file:
              type: string
              description: The file that it is from. For a fault that shows only once all are read, that is the first.
            columns:
              type: array
              items: {type: string}
              description: The first 100 columns, each by its title, or by its position from 1 if it has none.
            width: {type: integer, description: How many columns the table has.}
            rows:
              type: array
              items: {type: array, items: {type: string}}
              description: The first 5 rows of data, with a cell for each of `columns`. A cell is cut after 200 bytes.
        request_id:
          type: string
          description: The request's name in the service's log, which is also in the header `X-Request-Id`.
      example:
        type: about:blank
        title: Unprocessable Entity
        status: 422
        code: ambiguous_input
        detail: '/input/value: several columns could hold the value; set the option value to one of "x", "y"'
        field: /input/value
        candidates: [x, "y"]
