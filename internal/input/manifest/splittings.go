package manifest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/herglotz/herglotz/internal/input/formula"
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lower"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

const (
	maxPieces = 256
	// weightSlack allows for weights that are printed to 13 digits.
	weightSlack = 1e-12
)

func weightScope() scope {
	return scope{what: "a weight", supplies: clockScope().supplies, mend: "use numbers and parameters"}
}

func (l *loader) readSplitting(table entry) (splitting model.Splitting) {
	if !l.contact {
		l.fail(table.key, "a splitting needs a contact system", "give system.hamiltonian, or write the method under [updates]")
		return splitting
	}
	l.allow(table, []string{"parts", "noise", "sequence", "weights", "order"})
	var parts, weights string
	if !l.succeeds(func() { splitting.Parts, parts = l.readParts(table.at("parts")) }) || splitting.Parts == nil {
		return splitting
	}
	var names []string
	for _, part := range splitting.Parts {
		names = append(names, part.Name)
	}
	noisy := ""
	if noise := table.at("noise"); noise.given() || l.names.processes > 0 && l.require(noise, fmt.Sprintf(`noise = %q, or whichever part carries the noise`, names[len(names)-1])) {
		if text, ok := l.text(noise); ok {
			if i := l.partNamed(noise, strings.TrimSpace(text), names); i >= 0 && l.names.processes > 0 {
				splitting.Parts[i].Noisy, noisy = true, names[i]
			}
		}
	}
	sequence := l.readSequence(table.at("sequence"), names)
	if sequence == nil || !l.succeeds(func() { splitting.Sequence, weights = l.readWeights(table.at("weights"), sequence, names) }) {
		return splitting
	}
	splitting.Order = l.readComposition(table.at("order"), splitting)
	l.e.Meaning[table.key] = fmt.Sprintf("parts %s, noise [%s], sequence %s, order %d", parts, noisy, weights, splitting.Order)
	return splitting
}

func (l *loader) readParts(table entry) (parts []model.Part, canonical string) {
	const example = `parts = { A = "p^2/2", B = "q^2/2" }, which add up to system.hamiltonian`
	if !l.require(table, example) || !l.isTable(table, "write "+example) {
		return nil, ""
	}
	table = l.unrolled(table)
	if len(table.keys()) == 0 {
		l.fail(table.key, "the table is empty", "write "+example)
	}
	if !l.within(table.key, "the number of parts", float64(len(table.keys())), maxPieces, "use fewer") {
		return nil, ""
	}
	var texts []string
	for _, key := range table.keys() {
		e, name := table.at(key), formula.NormalName(key)
		if !formula.IsName(name) || slices.ContainsFunc(parts, func(p model.Part) bool { return p.Name == name }) {
			l.fail(e.key, "this cannot be the name of a part", "give each a name of its own, of letters, digits and _, starting with a letter")
		}
		f, text := l.formula(e, hamiltonianScope())
		parts, texts = append(parts, model.Part{Name: name, Formula: f}), append(texts, name+" = "+text)
	}
	return parts, list(texts)
}

func (l *loader) partNamed(e entry, name string, names []string) int {
	i := slices.Index(names, formula.NormalName(name))
	if i < 0 {
		l.fail(e.key, fmt.Sprintf("there is no part %.70q", name), "the parts are "+enumerate(names))
	}
	return i
}

// readSequence returns the part of each piece, or nil after a mistake.
func (l *loader) readSequence(e entry, names []string) (sequence []int) {
	if !l.require(e, fmt.Sprintf(`sequence = %q, or the parts in any other order`, strings.Join(names, " "))) {
		return nil
	}
	var words []string
	for _, item := range e.items() {
		text, ok := l.text(item)
		if !ok {
			return nil
		}
		words = append(words, strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })...)
	}
	if len(words) == 1 && !slices.ContainsFunc(names, func(name string) bool { return len([]rune(name)) > 1 }) {
		words = strings.Split(words[0], "") // "BAOAB"
	}
	if !l.within(e.key, "the number of pieces", float64(len(words)), maxPieces, "use fewer") {
		return nil
	}
	for _, word := range words {
		if sequence = append(sequence, l.partNamed(e, word, names)); slices.Contains(sequence, -1) {
			return nil
		}
	}
	for i, name := range names {
		if !slices.Contains(sequence, i) {
			l.fail(e.key, fmt.Sprintf("the part %s is never taken", name), "add it to the sequence")
			return nil
		}
	}
	return sequence
}

func (l *loader) readWeights(e entry, sequence []int, names []string) (pieces []model.Piece, canonical string) {
	items := e.items()
	if e.given() && len(items) != len(sequence) {
		l.fail(e.key, fmt.Sprintf("this list has %d weights, but the sequence has %d pieces", len(items), len(sequence)),
			"give one for each, or remove the key, and a part's appearances share the step equally")
		return nil, ""
	}
	appearances, weights := make([]float64, len(names)), make([][]expr.Expr, len(names))
	for _, part := range sequence {
		appearances[part]++
	}
	var texts []string
	for i, part := range sequence {
		weight, text := expr.Const(1/appearances[part]), numbers(1/appearances[part])
		if e.given() {
			weight, text = l.formula(items[i], weightScope())
		}
		pieces, texts, weights[part] = append(pieces, model.Piece{Part: part, Weight: weight}), append(texts, names[part]+" for "+text), append(weights[part], weight)
	}
	for part, name := range names {
		if allValid(weights[part]) {
			l.checkWeights(e, name, weights[part])
		}
	}
	return pieces, list(texts)
}

// checkWeights requires a part's weights to sum to 1 at every sweep point.
func (l *loader) checkWeights(e entry, part string, weights []expr.Expr) {
	if !l.sweepKnown {
		return
	}
	points, function := 1, lower.NewFunction(weights, l.e.ParameterSymbols())
	if len(expr.Symbols(weights...)) > 0 {
		points = l.e.Points()
	}
	for point := range points {
		sum, size := 0.0, 0.0
		for _, weight := range function.Eval(l.e.Point(point)...) {
			sum, size = sum+weight, size+math.Abs(weight)
		}
		if !isFinite(sum) || math.Abs(sum-1) > weightSlack*size {
			l.fail(e.key, fmt.Sprintf("the weights of %s sum to %.13g, which differs from 1 by %.3g", part, sum, sum-1),
				`each part must get one whole step; a weight may be a formula, such as "1/3"`)
			return
		}
	}
}

func (l *loader) readComposition(e entry, splitting model.Splitting) int {
	if !e.given() {
		return 0
	}
	order, ok := l.number(e, numberScope())
	switch {
	case !ok:
	case order != 4 && order != 6:
		l.fail(e.key, "there is no composition of order "+strconv.FormatFloat(order, 'g', -1, 64), "give 4 or 6, or remove the key: a symmetric sequence has order 2 as it is")
	case !splitting.IsSymmetric():
		l.fail(e.key, "only a symmetric sequence gains order by composition", "make the sequence and its weights read the same backwards, or remove this key")
	default:
		return int(order)
	}
	return 0
}
