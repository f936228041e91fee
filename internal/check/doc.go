// Package check finds what is wrong with a feature. The same files always give the
// same result.
//
// [Feature] runs the rules, applies the waivers and assesses the quality checklist.
// [Pull] does that for each feature that a pull request touches, and picks out the
// errors that it introduces. [Diff] compares the requirements of two versions.
//
// To add a rule, write rule_NAME.go (rule_task_order.go is a short one), list it in
// rules.go, and give it an entry in docs/rules.md. The tests run that entry's
// failing and passing examples.
//
// # Rare cases
//
// An error is old if the merge base has one with the same rule, file and subject, wherever its lines or folder
// have moved. A waiver that a pull request adds, copies or moves waives only warnings and notices. Three or more
// warnings or notices of one rule in one file become one finding; open questions are never grouped.
package check
