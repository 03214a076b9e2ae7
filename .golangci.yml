version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, intrange, misspell, nolintlint, revive, unconvert]
  settings:
    errcheck:
      # Deferred on files that were only read, and on temporary ones.
      exclude-functions: ["(*os.File).Close", os.Remove]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
