package formula

import (
	"strings"
	"testing"
	"unicode/utf8"
)

// prefix shows a tree without relying on the printer's idea of precedence.
func prefix(n *Node) string {
	switch n.Kind {
	case Number:
		return FormatNumber(n.Value)
	case Name:
		return n.Text
	}
	parts := []string{n.Text}
	for _, arg := range n.Args {
		parts = append(parts, prefix(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func wellFormed() [][3]string {
	return [][3]string{ // as typed, the tree, the canonical spelling
		{"-q^2", "(- (^ q 2))", "-q^2"},
		{"(-q)**2", "(^ (- q) 2)", "(-q)^2"},
		{"a^b^c", "(^ a (^ b c))", "a^b^c"},
		{"(a^b)^c", "(^ (^ a b) c)", "(a^b)^c"},
		{"2^-6*x", "(* (^ 2 (- 6)) x)", "2^-6*x"},
		{"a-b-c", "(- (- a b) c)", "a - b - c"},
		{"a-(b-c)", "(- a (- b c))", "a - (b - c)"},
		{"a/b*c", "(* (/ a b) c)", "a/b*c"},
		{"a / (b*c)", "(/ a (* b c))", "a/(b*c)"},
		{"+a*-b", "(* a (- b))", "a*-b"},
		{"((1_000.50)) + .5 + 2. + 1E+20", "(+ (+ (+ 1000.5 0.5) 2) 1e20)", "1000.5 + 0.5 + 2 + 1e20"},
		{"p²÷2 − α·q₁ × 1e−7", "(- (/ (^ p 2) 2) (* (* α q1) 1e-7))", "p^2/2 - α*q1*1e-7"},
		{"-r⁻¹²\u00a0+\n2^q²", "(+ (- (^ r (- 12))) (^ 2 (^ q 2)))", "-r^-12 + 2^q^2"},
		{"π*\u00b5", "(* pi μ)", "pi*μ"},
		{"max(0,1)+min(a,b, c)", "(+ (max 0 1) (min a b c))", "max(0, 1) + min(a, b, c)"},
		{"u[i+1,2]²*sum(x[k[j]],j)", "(* (^ (u (+ i 1) 2) 2) (sum (x (k j)) j))", "u[i + 1, 2]^2*sum(x[k[j]], j)"},
		{"at(f,q[i]=Q,t=t+h/2)", "(at f (= (q i) Q) (= t (+ t (/ h 2))))", "at(f, q[i] = Q, t = t + h/2)"},
		{"if(x>0,1,2*(t<1))", "(if (> x 0) 1 (* 2 (< t 1)))", "if(x > 0, 1, 2*(t < 1))"},
		{"not a<1 or b≥2 and c≠3", "(or (not (< a 1)) (and (>= b 2) (!= c 3)))", "not a < 1 or b >= 2 and c != 3"},
		{"not(a<1 or b==2)", "(not (or (< a 1) (== b 2)))", "not (a < 1 or b == 2)"},
	}
}

func TestParse(t *testing.T) {
	for _, c := range wellFormed() {
		tree, err := Parse(c[0])
		if err != nil {
			t.Errorf("%q: %v", c[0], err)
		} else if prefix(tree) != c[1] || tree.String() != c[2] {
			t.Errorf("%q is %s, printed %q; want %s, printed %q", c[0], prefix(tree), tree, c[1], c[2])
		}
	}
}

func TestMistakesArePlacedAndExplained(t *testing.T) {
	for _, c := range []struct {
		text   string
		column int
		want   string
	}{
		{" ", 2, "empty"},
		{"α + 2q", 6, "2*q"},
		{"(a)(b)", 4, "operator is missing"},
		{"sin q", 5, "parentheses"},
		{"sin²(q)", 5, "sin(x)^2"},
		{"q²^3", 3, "ambiguous"},
		{"0,1*q", 2, "with a point"},
		{"x % 2", 3, "mod(a, b)"},
		{"x > 0 ? 1 : 2", 7, "if(condition"},
		{"1 if x > 0 else 2", 3, "if(condition"},
		{"u[i][j]", 5, "x[i, j]"},
		{"[1, 2]", 1, "outside the quotes"},
		{"sin(x[i)", 6, "missing ]"},
		{"x[i = 1]", 5, "=="},
		{"10 000", 4, "without spaces"},
		{"1.000.000", 6, "thousands"},
		{"1e999", 1, "too large"},
		{`\frac{p^2}{2}`, 1, "LaTeX"},
		{"q^{2}", 3, "LaTeX"},
		{"“q”", 1, "curly"},
		{"1/|q|", 3, "abs(x)"},
		{"H = p", 3, "right-hand side"},
		{"a*(b + c", 3, "never closed"},
		{"a)", 2, "closes nothing"},
		{"a +", 4, "ends too early"},
		{"a * / b", 5, "missing before"},
		{"0 < q < 1", 7, "and"},
		{"a<1 && b<1", 5, "and, or, not"},
		{strings.Repeat("(", 1e5), MaxDepth + 2, "nested"},
		{strings.Repeat("-", 1e5), MaxDepth + 2, "nested"},
	} {
		_, err := Parse(c.text)
		if err == nil || err.Column != c.column || !strings.Contains(err.Problem+err.Mend, c.want) {
			t.Errorf("%.30q gives %#v; want %q at %d", c.text, err, c.want, c.column)
		}
	}
}

// FuzzParse checks that a mistake lies within the text, and that the canonical
// spelling of anything else reads back as the same tree.
func FuzzParse(f *testing.F) {
	for _, c := range wellFormed() {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		tree, err := Parse(text)
		if err != nil {
			if err.Column < 1 || err.Column > utf8.RuneCountInString(text)+1 || err.Problem == "" {
				t.Fatalf("%q gives %#v", text, err)
			}
			return
		}
		again, err := Parse(tree.String())
		if err != nil {
			if len(text) > MaxDepth-2 && strings.Contains(err.Problem, "nested") {
				return // q² is written one level deeper, as q^2
			}
			t.Fatalf("%q is printed as %q: %v", text, tree, err)
		}
		if prefix(tree) != prefix(again) {
			t.Fatalf("%q is %s, but its spelling %q is %s", text, prefix(tree), tree, prefix(again))
		}
	})
}
