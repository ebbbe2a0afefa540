version: "2"
linters:
  default: standard
  enable: [bodyclose, misspell, nolintlint, unconvert]
  settings:
    staticcheck:
      dot-import-whitelist: [github.com/fracdens/fracdens/internal/testkit]
issues:
  max-same-issues: 0
formatters:
  enable: [gofmt]
