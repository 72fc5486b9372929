package schemes

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/paths/pilot"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/internal/symbolic/solve"
)

const (
	// mostCompared is the number of variables that are compared.
	mostCompared = 128
	// mostMeanWork bounds the operations in all the steps that make up a mean.
	mostMeanWork = 100_000
)

type doubtsKey string

// UpdateDoubts says how an update that passed Check fails to describe the system.
// A step Φ does so if, as h → 0 with ΔW of the order of √h,
//
//	Φ → x,    (Φ − x)/√h → Σ g_k·ΔW_k/√h,    E[Φ − x]/h → the Itô drift
func UpdateDoubts(e *model.Experiment, name string) []string {
	return model.Remember(e, doubtsKey(name), func() []string {
		step, err := Build(e, name)
		if err != nil {
			return nil
		}
		st := newStepper(&e.System)
		end := withoutNewton(step)
		chosen := unlikeEachOther(end)
		x, end := picked(st.x, chosen), picked(end, chosen)
		change, perRoot := shifted(end, -1, x), expr.Inv(expr.Call("sqrt", st.h))
		none, blamed := zeros(len(x)), make([]bool, len(x))
		var doubts []string
		compare := func(got, want []expr.Expr, fault string) {
			var names []string
			for i, c := range pilot.Of(e).CompareLimits(got, want) {
				if c.Differs() && !blamed[i] {
					blamed[i], names = true, append(names, x[i].Name())
				}
			}
			if names != nil {
				doubts = append(doubts, fmt.Sprintf("the step of %s is not consistent with the system: as h → 0, %s", someOf(names), fault))
			}
		}
		compare(end, x, "it does not tend to the value at the start (which is right only if it projects onto a constraint that the system keeps)")
		compare(plus(none, perRoot, change), plus(none, perRoot, picked(NoiseTerm(st.system), chosen)), "its term in dW is not the system's noise")
		if mean := meanChange(st, change); mean != nil {
			fault := "its rate of change is not the system's drift"
			if !slices.Equal(Drift(st.system, model.Ito), Drift(st.system, model.Stratonovich)) {
				fault = "its mean rate of change is not the system's Itô drift (noise taken at the start of the step goes with ito_drift, and noise taken midway with drift)"
			}
			compare(plus(none, expr.Inv(st.h), mean), picked(Drift(st.system, model.Ito), chosen), fault)
		}
		return doubts
	})
}

// unlikeEachOther chooses formulas to compare. Those of an indexed key differ only in
// their symbols, so it takes one of each shape before it takes a second of any.
func unlikeEachOther(formulas []expr.Expr) []int {
	shapes := map[expr.Expr]uint64{}
	for _, e := range expr.Nodes(formulas...) {
		number, _ := e.Number()
		shape := uint64(e.Op()) + math.Float64bits(number)
		for _, arg := range e.Args() {
			shape += shapes[arg]
		}
		shapes[e] = (shape ^ shape>>32) * 0x9e3779b97f4a7c15
	}
	order, earlier, seen := make([]int, len(formulas)), make([]int, len(formulas)), map[uint64]int{}
	for i, f := range formulas {
		order[i], earlier[i] = i, seen[shapes[f]]
		seen[shapes[f]]++
	}
	slices.SortStableFunc(order, func(a, b int) int { return earlier[a] - earlier[b] })
	return slices.Sorted(slices.Values(order[:min(len(order), mostCompared)]))
}

func picked(formulas []expr.Expr, indices []int) []expr.Expr {
	chosen := make([]expr.Expr, len(indices))
	for at, i := range indices {
		chosen[at] = formulas[i]
	}
	return chosen
}

// withoutNewton returns a step's outputs with two iterations from the guess in place
// of each root. In the limit of small steps that is as good.
func withoutNewton(step *solve.Step) []expr.Expr {
	var unknowns, roots []expr.Expr
	for _, block := range step.Blocks {
		earlier := roots
		root := expr.Substitute(unknowns, earlier).InAll(block.Guess)
		unknowns = append(unknowns, block.Unknowns...)
		for range 2 {
			root = shifted(root, -1, expr.Substitute(unknowns, slices.Concat(earlier, root)).InAll(block.Correction()))
		}
		roots = slices.Concat(earlier, root)
	}
	return expr.Substitute(unknowns, roots).InAll(step.Outputs)
}

// meanChange averages over the increments ±√h of one process at a time, which is
// exact up to their squares. Where that is too much work, processes that do not act
// on each other move together; if they do act, it returns nil.
func meanChange(st *stepper, change []expr.Expr) []expr.Expr {
	groups := slices.Collect(slices.Chunk(st.dW, 1))
	if len(groups) > 4 && 2*len(groups)*len(expr.Nodes(change...)) > mostMeanWork {
		links := linksOf(st.system)
		for k := range st.dW {
			if len(links.after(k)) > 0 {
				return nil
			}
		}
		groups = [][]expr.Expr{st.dW}
	}
	with := func(moving []expr.Expr, sign float64) []expr.Expr {
		increments := expr.Substitute(st.dW, zeros(len(st.dW)))
		for _, dW := range moving {
			increments[dW] = expr.Scale(sign, expr.Call("sqrt", st.h))
		}
		return increments.InAll(change)
	}
	still := with(nil, 0)
	mean := still
	for _, group := range groups {
		mean = shifted(mean, 1, shifted(shifted(zeros(len(still)), 0.5, shifted(with(group, 1), 1, with(group, -1))), -1, still))
	}
	return mean
}

func someOf(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
