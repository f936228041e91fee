// Package related finds the parts of a repository that a text concerns: the
// files that the work will likely change ([Index.Rank]), the earlier features
// most like it ([Index.Features]), and the lines that matter ([Index.Excerpt],
// [Index.Search]). It needs no model, grammar or dictionary.
//
// Texts and files are reduced to the same terms (terms.go, declarations.go,
// query.go). A file's score is a weighted sum of signals (rank.go), which come
// from its content and path (match.go), from similar features (features.go) and
// from history (history.go). The strongest are then put in words (why.go).
//
// # Memory
//
// Nothing is kept in memory between commands. In a mirror, each blob's terms are
// kept on disk (store.go), so a push costs only its own files. A checkout is read
// afresh, and never written to.
//
// # Limits
//
// 100,000 files are considered and none over 1 MiB is read. Of a text, the first
// 256 KiB count; of history, the last 1,000 commits, without following renames.
package related
