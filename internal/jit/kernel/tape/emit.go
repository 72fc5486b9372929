package tape

import "github.com/herglotz/herglotz/internal/jit/lanes"

// Summary says what emitted code needs, and what it costs.
type Summary struct {
	// Uniforms are the values to put in the Uniforms area, in order.
	Uniforms   []*lanes.Value
	SpillBytes int
	// Steps counts the primitives of one iteration for one lane, loops taken once.
	Steps int
	// GroupLanes is the number of lanes that run together.
	GroupLanes int
	// Narrowest says that the form Narrow is the same code.
	Narrowest bool
	// Partial says that the code leaves out the rare sides of the program, and halts
	// with meaningless results when a live lane needs one.
	Partial bool
}

// Form is one of the ways to emit a program, all of which give the same bits.
type Form uint8

// The forms.
const (
	Usual  Form = iota // without the rare sides
	Narrow             // likewise, in small groups of lanes, for rows that are partly empty
	Whole
	Forms = iota
)

// Emit sends a program to an encoder.
func Emit(p *lanes.Program, out Encoder, form Form) Summary {
	machine := out.Machine()
	g := newGraph(p, machine, form == Whole)
	steps := schedule(g)
	ways := chooseWays(len(steps), machine, form != Usual)

	layout := Layout{GroupBytes: 8 * machine.Lanes * ways, InputBytes: p.InputStride * RowBytes, OutputBytes: p.OutputStride * RowBytes}
	for place := range g.loaded {
		layout.UsesBank[place.Area] = true
	}
	for _, s := range g.stores {
		layout.UsesBank[s.place.Area] = true
	}
	out.Begin(layout)
	spillBytes := allocate(interleave(steps, ways, 8*machine.Lanes), out, ways)
	out.End(layout)
	return Summary{
		Uniforms: g.uniforms, SpillBytes: spillBytes, Steps: len(steps), Partial: g.partial,
		GroupLanes: ways * machine.Lanes, Narrowest: ways == chooseWays(len(steps), machine, true),
	}
}

// chooseWays picks how many vectors are in flight. More hide more latency, until
// the code outgrows the processor's cache of decoded instructions.
func chooseWays(steps int, machine Machine, narrow bool) int {
	ways := 8
	switch {
	case narrow || steps > 800:
		ways = 2
	case steps > 300:
		ways = 4
	}
	return min(ways, lanes.Width/machine.Lanes)
}
