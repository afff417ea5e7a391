version: "2"
run:
  tests: true
  timeout: 30m
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, nolintlint, revive, bodyclose, copyloopvar]
  settings:
    # The slips that tests make on purpose, and a French month.
    misspell: {ignore-rules: [tolerence, intial, decembre]}
    nolintlint: {require-explanation: true, require-specific: true}
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-naming
        - name: receiver-naming
        - name: indent-error-flow
        - name: var-naming
  exclusions:
    rules:
      # Nothing can be done about a failed write to the terminal.
      - linters: [errcheck]
        text: "fmt\\.Fprint"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
