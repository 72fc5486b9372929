package tape

import (
	"cmp"
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// step is one instruction for one vector.
type step struct {
	op     lanes.Op
	value  *node // computed, stored or tested
	place  Place // of opStore
	target *node // of opSetVar
}

// scheduler lists a graph depth first, longest chain first, which keeps few values alive.
type scheduler struct {
	steps   []step
	done    map[*node]bool
	entered map[*loop]bool
	// waiting holds the stores to make as soon as a value exists.
	waiting map[*node][]Place
}

func schedule(g *graph) []step {
	s := &scheduler{done: map[*node]bool{}, entered: map[*loop]bool{}, waiting: map[*node][]Place{}}
	for _, st := range g.stores {
		if !st.inPlace {
			s.waiting[st.value] = append(s.waiting[st.value], st.place)
		}
	}
	// The test to halt reads the whole new state. Taken first, it uses each part while that is in a register.
	if g.halt != nil {
		s.visit(g.halt)
		s.steps = append(s.steps, step{op: opHalt, value: g.halt})
	}
	for _, st := range g.stores {
		s.visit(st.value)
	}
	for _, st := range g.stores {
		if st.inPlace {
			s.steps = append(s.steps, step{op: opStore, value: st.value, place: st.place})
		}
	}
	return s.steps
}

func (s *scheduler) visit(n *node) {
	if s.done[n] {
		return
	}
	s.done[n] = true
	switch {
	case n.op == lanes.OpLoopResult:
		s.visitLoop(n.loop)
	case n.home == nil && n.op != lanes.OpLoopVar:
		for _, arg := range slices.SortedStableFunc(slices.Values(n.args), func(a, b *node) int { return cmp.Compare(b.height, a.height) }) {
			s.visit(arg)
		}
		s.steps = append(s.steps, step{op: n.op, value: n})
	}
	for _, place := range s.waiting[n] {
		s.steps = append(s.steps, step{op: opStore, value: n, place: place})
	}
}

func (s *scheduler) visitLoop(l *loop) {
	if s.entered[l] {
		return
	}
	s.entered[l] = true
	for i, initial := range l.initial {
		s.visit(initial)
		s.steps = append(s.steps, step{op: opSetVar, value: initial, target: l.vars[i]})
	}
	seen := map[*node]bool{}
	var hoist func(n *node)
	hoist = func(n *node) {
		if n.loop != l {
			s.visit(n)
		} else if !seen[n] {
			seen[n] = true
			for _, arg := range n.args {
				hoist(arg)
			}
		}
	}
	for _, root := range l.roots() {
		hoist(root)
	}

	s.steps = append(s.steps, step{op: opLoopStart})
	for _, root := range l.roots() {
		s.visit(root)
	}
	if l.guard != nil {
		s.steps = append(s.steps, step{op: opHalt, value: l.guard})
	}
	for i, updated := range l.updated {
		if updated != l.vars[i] {
			s.steps = append(s.steps, step{op: opSetVar, value: updated, target: l.vars[i]})
		}
	}
	s.steps = append(s.steps, step{op: opLoopEnd, value: l.again})
}
