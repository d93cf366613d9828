version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - revive
    - unconvert
  settings:
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-keys-type
        - name: error-naming
        - name: indent-error-flow
        - name: receiver-naming
        - name: unreachable-code
    staticcheck:
      # Member names follow the models (Id, Url), and AWS's own messages are capitalised.
      checks: [all, -ST1003, -ST1005]
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # Only io.EOF itself is the end of a stream; an error that wraps it is a failure.
      - linters: [errorlint]
        source: '[=!]= io\.EOF'
      # A service's package comment is in its generated file.
      - path: ^service/
        text: package-comments
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
