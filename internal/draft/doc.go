// Package draft says what a drafter is asked and what it gives back. A drafter
// only reads; the caller commits the result.
//
// This package holds what the drafters share: reading the feature, templates,
// names and the quality checklist. Below it,
//
//   - builtin and assisted are the drafters, without and with a model;
//   - refine, topic and constitution make the conversation's edits;
//   - browse shows the repository to a model, and recall finds what earlier features decided;
//   - prose sorts and escapes people's sentences, and outline fills a template.
//
// # Names
//
// A name from a title has at most 48 characters, and --name 64. Other scripts are transliterated; kanji get
// their Chinese readings, so a Japanese title is better served by --name.
package draft
