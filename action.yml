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
  only-changes:
    description: On a pull request or in a merge queue, check only the features that it changes, and fail on no older error.
    default: "true"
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
        ONLY_CHANGES: ${{ inputs.only-changes }}
        QUEUE_BASE_REF: ${{ github.event.merge_group.base_ref }}
      run: |
        paths=()
        while read -r path; do
          if [ -n "$path" ]; then paths+=("$path"); fi
        done <<<"$PATHS"

        since=()
        branch=${GITHUB_BASE_REF:-${QUEUE_BASE_REF#refs/heads/}}
        if [ -n "$branch" ] && [ "$ONLY_CHANGES" != false ]; then
          since=(--base "origin/$branch")
          folder=${paths[0]:-.}
          if [ ! -d "$folder" ]; then folder=$(dirname -- "$folder"); fi
          git() { command git -C "$folder" "$@"; }
          fetch() {
            git fetch --quiet --no-tags --no-recurse-submodules "$@" origin "+refs/heads/$branch:refs/remotes/origin/$branch" "$(git rev-parse HEAD)" && return
            echo "::error title=specbot::Could not fetch the base branch. Give actions/checkout fetch-depth: 0, or set only-changes: false."
            exit 2
          }
          have_merge_base() { git merge-base "origin/$branch" HEAD >/dev/null 2>&1; }
          if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
            # actions/checkout fetches one commit. Fetch more until the two branches meet.
            for reach in --depth=50 --depth=1000 --unshallow; do
              fetch "$reach"
              if have_merge_base; then break; fi
            done
          elif ! have_merge_base; then
            fetch
          fi
        fi
        check() { "$RUNNER_TEMP/specbot-cli" check "${since[@]}" "$@" -- "${paths[@]}"; }

        check --format markdown --fail-on never >>"$GITHUB_STEP_SUMMARY"
        if [ -n "$SARIF_FILE" ]; then
          mkdir -p -- "$(dirname -- "$SARIF_FILE")"
          check --format sarif --fail-on never >"$SARIF_FILE"
        fi
        check --format github --fail-on "$FAIL_ON"
