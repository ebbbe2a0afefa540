// Package fracdens holds the files that the service embeds. The Go libraries are the packages model,
// simulator and estimator.
package fracdens

import "embed"

// Files holds openapi.yaml, and the data and specs in examples.
//
//go:embed openapi.yaml examples/*.csv examples/*.json
var Files embed.FS
