# Receives /implement where .github/specbot.yml sets implement.mode to dispatch.
# Copy it to .github/workflows/ on the default branch, and put your own tool in
# the step "Implement". docs/task-issues.md describes the payload.
#
# The payload holds text that people wrote. Hand it to scripts through env, as
# here, and never through an expression inside run.
name: Implement

on:
  repository_dispatch:
    types: [specbot-implement]

permissions:
  contents: write
  # Also allow Actions to create pull requests, in the repository's settings.
  pull-requests: write

jobs:
  implement:
    name: ${{ matrix.task.id }}
    if: github.event.client_payload.version == 1
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      max-parallel: 3
      matrix:
        task: ${{ github.event.client_payload.tasks }}
    concurrency: implement-${{ github.event.client_payload.feature.dir }}-${{ matrix.task.id }}
    env:
      FEATURE_DIR: ${{ github.event.client_payload.feature.dir }}
      TASKS_FILE: ${{ github.event.client_payload.feature.tasks_file }}
      BASE: ${{ github.event.client_payload.ref }}
      TASK_ID: ${{ matrix.task.id }}
      TASK_TITLE: ${{ matrix.task.title }}
      TASK_LINE: ${{ matrix.task.line }}
      TASK_ISSUE: ${{ matrix.task.issue }}
      BRANCH: implement/${{ github.run_id }}-${{ github.run_attempt }}-${{ strategy.job-index }}
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.client_payload.sha }}
          persist-credentials: false

      # It should change the code, and tick the task's box in "$TASKS_FILE".
      - name: Implement
        run: |
          printf 'Task %s is at %s:%s\n' "$TASK_ID" "$TASKS_FILE" "$TASK_LINE"
          # your-tool --spec "$FEATURE_DIR" --task "$TASK_ID"

      - name: Open a pull request
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git add --all
          if git diff --cached --quiet; then
            echo "Nothing changed."
            exit 0
          fi
          git -c user.name='github-actions[bot]' -c user.email='github-actions[bot]@users.noreply.github.com' \
            commit --message "Implement $TASK_ID"
          gh auth setup-git
          git push origin "HEAD:refs/heads/$BRANCH"
          body="Implements $TASK_ID of $FEATURE_DIR."
          if [ "$TASK_ISSUE" != 0 ]; then
            body="$body Its issue is #$TASK_ISSUE."
          fi
          gh pr create --base "$BASE" --head "$BRANCH" --title "$TASK_ID: ${TASK_TITLE:0:200}" --body "$body"
