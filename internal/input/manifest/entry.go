package manifest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// entry is a key, in full, with its TOML value: nil when the key is absent.
type entry struct {
	key    string
	value  any
	locals locals // the values of the indices, in an entry that unrolling made
	// fallback is the default that or gave it.
	fallback any
}

func (e entry) given() bool { return e.value != nil }

// at returns an entry of the table e.
func (e entry) at(key string) entry {
	table, _ := e.value.(map[string]any)
	if unrolled, ok := table[key].(entry); ok {
		return unrolled
	}
	return entry{key: childKey(e.key, key), value: table[key], locals: e.locals}
}

// keys returns the sorted keys of the table e.
func (e entry) keys() []string {
	table, _ := e.value.(map[string]any)
	return slices.Sorted(maps.Keys(table))
}

// without returns a copy of the table e that lacks some keys.
func (e entry) without(dropped func(key string) bool) entry {
	table, _ := e.value.(map[string]any)
	table = maps.Clone(table)
	maps.DeleteFunc(table, func(key string, _ any) bool { return dropped(key) })
	e.value = table
	return e
}

// or gives an absent entry its default.
func (e entry) or(value any) entry {
	if !e.given() {
		e.value = value
	}
	e.fallback = value
	return e
}

// items returns the items of a list. One value is a list of one.
func (e entry) items() []entry {
	var items []entry
	switch list := e.value.(type) {
	case nil:
	case []any:
		for i, value := range list {
			items = append(items, entry{key: itemKey(e.key, i+1), value: value, locals: e.locals})
		}
	case []map[string]any:
		for i, value := range list {
			items = append(items, entry{key: itemKey(e.key, i+1), value: value, locals: e.locals})
		}
	default:
		items = append(items, e)
	}
	return items
}

func (e entry) describe() string {
	switch value := e.value.(type) {
	case string:
		return fmt.Sprintf("the text %.40q", value)
	case int64, float64, bool:
		return fmt.Sprint(value)
	case map[string]any:
		return "a table"
	case []any, []map[string]any:
		return "a list"
	}
	return "a date or a time of day"
}

func (l *loader) mistyped(e entry, wanted, mend string) {
	l.fail(e.key, fmt.Sprintf("this must be %s, not %s", wanted, e.describe()), mend)
}

// require reports an absent entry, with an example of it.
func (l *loader) require(e entry, example string) bool {
	if !e.given() && !l.excused[e.key] {
		l.fail(e.key, "this key is missing", "add "+example)
	}
	return e.given()
}

// isTable reports whether e is a table, and a mistake if it is something else.
func (l *loader) isTable(e entry, mend string) bool {
	_, ok := e.value.(map[string]any)
	if !ok && e.given() {
		l.mistyped(e, "a table", mend)
	}
	return ok
}

// someItems returns the items of a list that must have between one and most.
func (l *loader) someItems(e entry, most int) []entry {
	items := e.items()
	if len(items) == 0 {
		l.fail(e.key, "the list is empty", "give at least one value")
	}
	if !l.within(e.key, "the length of this list", float64(len(items)), float64(most), "shorten it") {
		return nil
	}
	return items
}

func (l *loader) text(e entry) (string, bool) {
	text, ok := e.value.(string)
	if !ok {
		l.mistyped(e, "text", "write one value, in quotes")
	}
	return text, ok
}

// mean records a value's canonical form, unless that is the key's default: a new key must
// leave the hash of an old manifest as it is. For the same reason the keys that format 1
// always recorded still are.
func (l *loader) mean(e entry, canonical string) {
	always := []string{"measure.contact", "measure.errors", "measure.lyapunov", "output.format", "output.final", "estimate.method"}
	if e.fallback == nil || canonical != fmt.Sprint(e.fallback) || slices.Contains(always, e.key) {
		l.e.Meaning[e.key] = canonical
	}
}

// choice reads one of some keywords, and records its meaning.
func (l *loader) choice(e entry, choices ...string) string {
	text, ok := l.text(e)
	if !ok {
		return ""
	}
	word := strings.NewReplacer("ô", "o", "ō", "o").Replace(fold(text))
	if !slices.Contains(choices, word) {
		l.fail(e.key, fmt.Sprintf("unknown choice %.40q", text), suggest(text, choices))
		return ""
	}
	l.mean(e, word)
	return word
}

// flag reads a truth value, and records its meaning.
func (l *loader) flag(e entry) bool {
	flag, ok := e.value.(bool)
	if text, quoted := e.value.(string); quoted {
		flag, ok = fold(text) == "true", fold(text) == "true" || fold(text) == "false"
	}
	if !ok {
		l.mistyped(e, "true or false", "")
	}
	l.mean(e, strconv.FormatBool(flag))
	return flag
}

// number reads a finite number, which may be given as a formula.
func (l *loader) number(e entry, in scope) (float64, bool) {
	f, _ := l.formula(e, in)
	return l.evaluate(e.key, f)
}

// evaluate returns the finite value of a formula of the parameters.
func (l *loader) evaluate(key string, f expr.Expr) (float64, bool) {
	if !f.Valid() {
		return 0, false
	}
	switch x, swept, ok := l.constant(f); {
	case swept != "":
		l.fail(key, "this depends on "+swept, "all sweep points share this value: write a number")
	case !ok:
	case !isFinite(x):
		l.fail(key, fmt.Sprintf("this comes to %v", x), "give a finite number")
	case x == 0:
		return 0, true // not -0
	default:
		return x, true
	}
	return 0, false
}

// constant returns the value of a formula that has only one. Otherwise it says what
// the formula depends on, unless that is a parameter with a mistake in it.
func (l *loader) constant(f expr.Expr) (x float64, unfixed string, ok bool) {
	if x, known := f.Number(); known {
		return x, "", true
	}
	if x, known := l.graph.constants[f]; known {
		return x, "", true
	}
	symbols := expr.Symbols(f)
	values := make([]float64, len(symbols))
	for i, symbol := range symbols {
		b := l.names.own[symbol.Name()]
		if b == nil || b.role != aParameter {
			return 0, strings.TrimSpace(symbol.Name()), false
		}
		switch choices := l.parameterValues(b); len(choices) {
		case 0:
			return 0, "", false
		case 1:
			values[i] = choices[0]
		default:
			return 0, symbol.Name() + ", which is swept", false
		}
	}
	l.graph.constants[f] = lower.Evaluate([]expr.Expr{f}, symbols, values)[0]
	return l.graph.constants[f], "", true
}

func (l *loader) positive(e entry, in scope) (float64, bool) {
	x, ok := l.number(e, in)
	if ok && x <= 0 {
		mend := "give a number above 0"
		if x == 0 && strings.HasSuffix(e.key, "]") {
			mend += "; decimals take a point, since [0,1] is a list of 0 and 1"
		}
		l.fail(e.key, formula.FormatNumber(x)+" is not positive", mend)
		return 0, false
	}
	return x, ok
}

// whole reads a whole number within bounds.
func (l *loader) whole(e entry, least, most uint64) (uint64, bool) {
	// Digits are read as they stand, because a float would round a large seed.
	n, err := strconv.ParseUint(strings.TrimSpace(fmt.Sprint(e.value)), 10, 64)
	shown := strconv.FormatUint(n, 10)
	exact := err == nil
	if text, _ := e.value.(string); isDottedThousand(text) || l.dotted[e.key] && !l.settings[e.key] {
		l.fail(e.key, "the point in this number may be a separator of thousands", "write a whole number without a point, as in 10000 or 1e4")
		return 0, false
	}
	if _, isFlag := e.value.(bool); isFlag {
		l.mistyped(e, "a whole number", fmt.Sprintf("give one from %d to %d", least, most))
		return 0, false
	}
	if !exact {
		x, ok := l.number(e, numberScope())
		if !ok {
			return 0, false
		}
		shown = formula.FormatNumber(x)
		if exact = x == math.Trunc(x) && x >= 0 && x <= 1<<53; exact {
			n = uint64(x)
		}
	}
	if !exact || n < least || n > most {
		mend := fmt.Sprintf("give a whole number from %d to %d", least, most)
		if most > 1<<53 {
			mend += ", in plain digits if it is above 2^53"
		}
		l.fail(e.key, shown+" is not allowed here", mend)
		return 0, false
	}
	return n, true
}

// isDottedThousand reports whether text looks like "10.000".
func isDottedThousand(text string) bool {
	before, found := strings.CutSuffix(strings.TrimSpace(text), ".000")
	return found && len(before) <= 3 && strings.Trim(before, "0123456789") == ""
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// list returns the canonical form of a list.
func list(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

// numbers returns the canonical form of one number or several.
func numbers(values ...float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = formula.FormatNumber(x)
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return list(texts)
}
