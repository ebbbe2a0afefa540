// Package release holds the tests that keep the promise of a release: whatever a program could rely on in
// it still works. They build the command and look at it from outside, so they can also record an older build.
//
//   - testdata/surface.txt lists the released routes, fields, flags, settings and metrics. None may be lost.
//   - testdata/answers holds the answers to testdata/requests.yaml. An answer may only gain fields.
//   - testdata/go holds the released Go API, which .ci/api compares with apidiff.
//
// docs/architecture.md says how to record them.
package release
