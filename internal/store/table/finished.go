package table

import (
	"path/filepath"
	"strings"
)

// Finished is a complete run whose folder an unfinished extension of it shares.
// Its Rows name only the tables that are still whole.
type Finished struct {
	Record
	// LastParts tells its parts from the extension's. Parts are named part-SERIES-START,
	// and an extension adds only later starts and new series. The key is TABLE/part-SERIES.
	LastParts map[string]string `json:"last_parts"`
}

func series(table, part string) string {
	return table + "/" + part[:max(strings.LastIndexByte(part, '-'), 0)]
}

// AddParts notes the files of a table, which are in order.
func (f *Finished) AddParts(table string, paths []string) {
	for _, path := range paths {
		part := filepath.Base(path)
		f.LastParts[series(table, part)] = part
	}
}

// HasPart reports whether a file of a table is the finished run's.
func (f *Finished) HasPart(table, path string) bool {
	_, whole := f.Rows[table]
	part := filepath.Base(path)
	return whole && part <= f.LastParts[series(table, part)]
}
