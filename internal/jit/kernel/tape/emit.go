package tape

import (
	"slices"

	"github.com/herglotz/herglotz/internal/jit/lanes"
)

// Summary says what emitted code needs, and what it costs.
type Summary struct {
	// Uniforms are the values to put in the Uniforms area, in order.
	Uniforms []*lanes.Value
	// Invariants are the values to put in the rows of the Invariants area, in order.
	Invariants []*lanes.Value
	// Tables holds the entries of all tables, for Frame.Tables.
	Tables     []float64
	SpillBytes int
	// Steps counts the primitives of one iteration for one lane, loops taken once.
	Steps int
	// GroupLanes is the number of lanes that run together.
	GroupLanes int
	// Gains holds the traits that the program has something to gain from.
	Gains Form
}

// Form is one of the ways to emit a program, all of which give the same bits: a set of traits.
type Form uint8

// The traits. Only Whole has the rare sides, and it goes with no other.
const (
	Narrow  Form = 1 << iota // in small groups of lanes, for rows that are partly empty
	Long                     // for many iterations, with what is the same in all of them left out
	OnePass                  // with each loop's first pass in its place, and Rare for a second
	Whole

	Usual Form = 0
	Forms      = int(Whole) + 1
)

// Emit sends a program to an encoder.
func Emit(p *lanes.Program, out Encoder, form Form) Summary {
	machine := out.Machine()
	g := newGraph(p, machine, form)
	layout := Layout{Moves: g.uses, InputBytes: p.InputStride * RowBytes, OutputBytes: p.OutputStride * RowBytes}
	summary := Summary{Uniforms: g.uniforms, Invariants: g.invariants, Tables: g.tables}
	// Invariants are worth another form if they are a twenty-fifth of the work.
	if 25*g.hoistable > g.size-len(g.uniforms) {
		summary.Gains |= Long
	}
	mayStraighten := len(g.loops) > 0 && !slices.ContainsFunc(g.stores, func(s store) bool { return s.replaces != nil })

	single := list(g)
	single.shortenLives()
	ways := chooseWays(len(single.code), machine, form)
	summary.Steps, summary.GroupLanes = len(single.code), ways*machine.Lanes
	if ways > fewestWays {
		summary.Gains |= Narrow
	}
	// The edges of a loop cost a long program little.
	if mayStraighten && summary.Steps < 4000 {
		summary.Gains |= OnePass
	}
	layout.GroupBytes = 8 * summary.GroupLanes

	// The speed of a long listing is that of fetching it, whatever its order.
	reorder := ways > 1 && chooseWays(summary.Steps, machine, Usual) > fewestWays
	group := single.interleave(ways, 8*machine.Lanes, reorder && machine.Registers > 16)
	if reorder {
		// Rows and uniforms need a few registers too.
		group.hideLatency(machine.Registers - 2)
	}
	out.Begin(layout)
	summary.SpillBytes = group.allocate(out)
	out.End(layout)
	return summary
}

// fewestWays are needed to fetch rows from the outer caches at full speed.
const fewestWays = 2

// chooseWays picks how many vectors are in flight. More hide more latency, until
// spills take the gain, or the code outgrows the cache of decoded instructions.
func chooseWays(steps int, machine Machine, form Form) int {
	const stepsPerRegister = 75
	ways := 8
	switch {
	case form&Narrow != 0:
		ways = fewestWays
	case form == Whole:
		ways = 4
	}
	for ways > fewestWays && ways*steps > stepsPerRegister*machine.Registers {
		ways /= 2
	}
	return min(ways, lanes.Width/machine.Lanes)
}
