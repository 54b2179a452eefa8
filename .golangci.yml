version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, exhaustive, gocritic, misspell, nilerr, revive, unconvert, unparam, usetesting]
  settings:
    exhaustive:
      ignore-types: ^(reflect\.Kind|go/token\.Token)$
    staticcheck:
      checks: [all, -QF*] # those are editor suggestions, not findings
      dot-import-whitelist: [github.com/onebit-mimo/onebit/internal/test/testkit]
    revive:
      rules:
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: redefines-builtin-id
        - name: unexported-return
        - name: unused-parameter
        - name: var-naming
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/onebit-mimo/onebit]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
