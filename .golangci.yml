version: "2"
linters:
  default: standard
  enable: [bodyclose, misspell, nolintlint, unconvert]
  settings:
    staticcheck:
      dot-import-whitelist: [github.com/fracdens/fracdens/internal/testkit]
formatters:
  enable: [gofmt]
