// Package workflow says what each command and event does. It is a table of
// contents: commands.go and events.go are the two lists, each command has a file
// of its name, and each event a file that begins with "on_". The machinery is in
// internal/bot. plan.go is a good command to read first.
//
// # Rare cases
//
// /tasks needs a plan or a task list. /fast-spec's steps share one token cap. On a feature's own issue, /fix
// needs the error text; a bug gets one entry in a feature, and merging that leaves the bug open. /baseline
// refuses a path that has an open baseline, or whose name a merged feature has, unless --name is given. /status
// outside a feature also lists those in the App's open pull requests, from the latest 100.
package workflow
