package expr

// Quadratic writes e as c[0] + c[1]*x + c[2]*x², with coefficients free of the
// symbol x. It returns no more coefficients than the degree needs, and nil if e
// has no such form.
func Quadratic(e, x Expr) []Expr {
	// What is free of x has no entry.
	forms := map[Expr][]Expr{x: {Const(0), Const(1)}}
	form := func(e Expr) []Expr {
		if c, ok := forms[e]; ok {
			return c
		}
		return []Expr{e}
	}
	for _, sub := range Nodes(e) {
		n := sub.node()
		holdsX := false
		for _, arg := range n.args[:n.arity] {
			holdsX = holdsX || forms[arg] != nil
		}
		if !holdsX {
			continue
		}
		var c []Expr
		switch {
		case n.op == OpAdd:
			c = polynomialSum(form(n.args[0]), form(n.args[1]))
		case n.op == OpMul:
			c = polynomialProduct(form(n.args[0]), form(n.args[1]))
		case n.op == OpDiv && forms[n.args[1]] == nil:
			c = polynomialProduct(form(n.args[0]), []Expr{Inv(n.args[1])})
		case n.op == OpCall && n.name == limitName:
			for _, coefficient := range form(n.args[0]) {
				c = append(c, limit(coefficient))
			}
		case n.op == OpSelect && forms[n.args[0]] == nil:
			c = polynomialChoice(n.name, n.args[0], form(n.args[1]), form(n.args[2]))
		}
		for len(c) > 1 && c[len(c)-1].Is(0) {
			c = c[:len(c)-1]
		}
		if c == nil || len(c) > 3 {
			return nil
		}
		forms[sub] = c
	}
	return form(e)
}

func polynomialSum(a, b []Expr) []Expr {
	if len(a) < len(b) {
		a, b = b, a
	}
	sum := append([]Expr{}, a...)
	for i, c := range b {
		sum[i] = add(sum[i], c)
	}
	return sum
}

func polynomialProduct(a, b []Expr) []Expr {
	product := make([]Expr, len(a)+len(b)-1)
	for i := range product {
		product[i] = Const(0)
	}
	for i, x := range a {
		for j, y := range b {
			product[i+j] = add(product[i+j], mul(x, y))
		}
	}
	return product
}

func polynomialChoice(name string, condition Expr, yes, no []Expr) []Expr {
	coefficient := func(c []Expr, i int) Expr {
		if i >= len(c) {
			return Const(0)
		}
		return c[i]
	}
	choice := make([]Expr, max(len(yes), len(no)))
	for i := range choice {
		choice[i] = selection(name, condition, coefficient(yes, i), coefficient(no, i))
	}
	return choice
}
