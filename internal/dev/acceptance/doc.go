// Package acceptance has only tests. They use herglotz from outside, as its users do:
// they install it, import it, and follow every page of the manual.
//
// A block's fence in README.md or docs says how it is tested:
//
//	sh             runs in an empty folder, after the page's earlier blocks
//	sh checkout    runs in a copy of the source, but for the commands in slowCommands
//	sh cluster     submits with --dry-run, and has its other flags and its syntax checked
//	toml           is a manifest, and runs; after "Save ... as `NAME.toml`", sh blocks have it
//	toml fragment  is merged into a manifest, which runs
//	go, python     belong to docs/api.md, python.md and recipes.md, which have tests of their own
//	text           is not run
package acceptance
