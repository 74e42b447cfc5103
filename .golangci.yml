version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, unconvert]
  settings:
    misspell:
      ignore-rules: [computacional] # in a name
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
