name: specbot check
description: Checks Spec Kit, Kiro and OpenSpec features, and annotates the lines to fix.
branding:
  icon: check-square
  color: blue

inputs:
  paths:
    description: Folders or files to check, one on each line.
    default: .
  fail-on:
    description: The least severity that fails the step (error, warning, notice or never).
    default: error
  sarif-file:
    description: Where to write the findings as SARIF too, for code scanning.
    default: ""

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v5
      with:
        go-version-file: ${{ github.action_path }}/go.mod
        cache: false # its key can only be made from files in the workspace

    - name: Build specbot-cli
      shell: bash
      working-directory: ${{ github.action_path }}
      env:
        CGO_ENABLED: "0"
        GOWORK: "off"
      run: go build -buildvcs=false -o "$RUNNER_TEMP/specbot-cli" ./cmd/specbot-cli

    - name: Check the specs
      shell: bash
      # Inputs arrive as variables, so that no part of them is run as script.
      env:
        PATHS: ${{ inputs.paths }}
        FAIL_ON: ${{ inputs.fail-on }}
        SARIF_FILE: ${{ inputs.sarif-file }}
      run: |
        paths=()
        while read -r path; do
          if [ -n "$path" ]; then paths+=("$path"); fi
        done <<<"$PATHS"
        check() { "$RUNNER_TEMP/specbot-cli" check "$@" -- "${paths[@]}"; }

        check --format markdown --fail-on never >>"$GITHUB_STEP_SUMMARY"
        if [ -n "$SARIF_FILE" ]; then
          mkdir -p -- "$(dirname -- "$SARIF_FILE")"
          check --format sarif --fail-on never >"$SARIF_FILE"
        fi
        check --format github --fail-on "$FAIL_ON"
