package measure

import (
	"fmt"
	"slices"
	"strings"
)

// nameList gathers the names that a warning is about, each once.
type nameList []string

func (l *nameList) add(name string) {
	if !slices.Contains(*l, name) {
		*l = append(*l, name)
	}
}

func (l nameList) String() string {
	const mostShown = 12
	switch last := len(l) - 1; {
	case last < 1:
		return strings.Join(l, "")
	case last > mostShown:
		return fmt.Sprintf("%s and %d more", strings.Join(l[:mostShown], ", "), len(l)-mostShown)
	default:
		return strings.Join(l[:last], ", ") + " and " + l[last]
	}
}
