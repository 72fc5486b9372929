package pick

import (
	"strconv"
	"strings"
	"testing"
)

func TestNames(t *testing.T) {
	family := func(stem string, n int) (names string) {
		for i := n; i > 0; i-- {
			names += " " + stem + strconv.Itoa(i)
		}
		return names
	}
	for _, c := range []struct {
		names string
		most  int
		want  string
	}{
		{"", 3, ""},
		{"x10 x2 a", 3, "a x2 x10"},
		{"d c b a", 2, "a b"},
		{"current" + family("T", 64), 4, "current T1 T32 T64"},
		{"x" + family("x", 5), 9, "x x1 x2 x3 x4 x5"},
		{family("q", 4096) + family("p", 4096), 5, "p1 p2048 p4096 q1 q4096"},
		{"a b c d e" + family("x", 9), 4, "a b c x1"},
		{family("u1_", 5) + family("u2_", 5) + family("u3_", 5), 2, "u1_1 u3_5"},
		{"a" + family("x", 9), 0, ""},
	} {
		if got := strings.Join(Names(strings.Fields(c.names), c.most), " "); got != c.want {
			t.Errorf("%d of %.40q are %q, want %q", c.most, c.names, got, c.want)
		}
	}
}
