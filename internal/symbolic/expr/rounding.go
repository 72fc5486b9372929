package expr

// Rounding bounds, to first order and in units of one rounding, how far each
// formula's computed value jitters as the symbols change. Where terms cancel, as
// in exp(x) − 1, that is far more than the value itself.
func Rounding(formulas, symbols []Expr) []Expr {
	// What is free of the symbols has no entry.
	bound := map[Expr]Expr{}
	for _, symbol := range symbols {
		bound[symbol] = Call("abs", symbol)
	}
	for _, e := range Nodes(formulas...) {
		for i, arg := range e.Args() {
			if !bound[arg].Valid() {
				continue
			}
			if !bound[e].Valid() {
				bound[e] = Call("abs", e)
			}
			bound[e] = add(bound[e], mul(Call("abs", chain(Const(1), e, i)), bound[arg]))
		}
	}
	bounds := make([]Expr, len(formulas))
	for i, e := range formulas {
		if bounds[i] = bound[e]; !bounds[i].Valid() {
			bounds[i] = Const(0)
		}
	}
	return bounds
}
