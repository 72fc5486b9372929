// Package validation holds only tests. Each runs a manifest from its text to the
// stored tables, and compares those with an answer found another way: a closed
// form, a scheme of another family, or a recomputation from the paths.
//
// With -short, the tests that need many paths or many seeds are skipped.
package validation
