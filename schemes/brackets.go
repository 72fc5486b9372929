package schemes

import (
	"fmt"
	"maps"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
)

// The limits on the areas between processes: their number, which 128 processes
// can reach, and the operations in all pairs of fields that are compared.
const mostAreas, mostBracketWork = 8192, 1_000_000

// noiseFormula is a field of a system given by coefficients, or else the Hamiltonian of a contact field.
type noiseFormula struct {
	field       model.Field
	hamiltonian expr.Expr
}

func noiseOf(system *model.System, k int) noiseFormula {
	if system.IsContact() {
		return noiseFormula{hamiltonian: system.Noise[k]}
	}
	return noiseFormula{field: system.Diffusion[k]}
}

// bracket is [g_j, g_k] = Dg_k·g_j − Dg_j·g_k, for processes j < k.
type bracket struct {
	j, k int
	noiseFormula
}

// brackets returns those of the noise fields that are not provably zero. It
// reports false if they are too many to afford.
func brackets(system *model.System) (found []bracket, affordable bool) {
	if system.Processes() < 2 || allCommute(system) {
		return nil, true
	}
	links, work := linksOf(system), 0
	for j := range system.Processes() {
		for _, k := range links.after(j) {
			if work += links.size[j] + links.size[k]; work > mostBracketWork || len(found) > mostAreas {
				return nil, false
			}
			if b, vanishes := bracketWith(system, j, noiseOf(system, k)); !vanishes {
				found = append(found, bracket{j, k, b})
			}
		}
	}
	return found, len(found) <= mostAreas
}

// allCommute proves at once that every bracket is zero: that of two generic
// combinations of the fields is.
func allCommute(system *model.System) bool {
	var combinations [2]model.Field
	for i := range combinations {
		weights := make([]expr.Expr, system.Processes())
		for k := range weights {
			weights[k] = expr.Parameter(fmt.Sprintf("weight %d %d", i, k))
		}
		combinations[i] = model.Sparse(noiseField(system, weights))
	}
	return len(commutator(system, combinations[0], combinations[1])) == 0
}

// bracketWith returns [g_j, g], and whether it is provably zero.
func bracketWith(system *model.System, j int, g noiseFormula) (b noiseFormula, vanishes bool) {
	if !system.IsContact() {
		b.field = commutator(system, system.Diffusion[j], g.field)
		return b, len(b.field) == 0
	}
	// The Hamiltonian of the bracket of the fields of F and G is G·F_s plus G's rate along F's field.
	f, s := system.Noise[j], system.Variables[len(system.Variables)-1]
	rate := system.Along(model.Field{{Coefficient: g.hamiltonian}}, system.Diffusion[j]).At(0)
	b.hamiltonian = expr.Add(rate, expr.Mul(g.hamiltonian, expr.Derivative(f, s)))
	return b, provablyZero(b.hamiltonian)[0]
}

// commutator returns Dg·f − Df·g, without the entries that are provably zero.
func commutator(system *model.System, f, g model.Field) model.Field {
	difference := map[int]expr.Expr{}
	for _, entry := range system.Along(g, f) {
		difference[entry.Index] = entry.Coefficient
	}
	for _, entry := range system.Along(f, g) {
		if earlier, ok := difference[entry.Index]; ok {
			difference[entry.Index] = expr.Sub(earlier, entry.Coefficient)
		} else {
			difference[entry.Index] = expr.Neg(entry.Coefficient)
		}
	}
	var kept model.Field
	field := model.NewField(difference)
	for i, zero := range provablyZero(model.Coefficients(field)...) {
		if !zero {
			kept = append(kept, field[i])
		}
	}
	return kept
}

// links says which noise fields can act on each other: one moves a variable that the other reads.
type links struct {
	moves, reads    [][]int // the variables, by process
	movers, readers [][]int // the processes, by variable
	size            []int   // of each field, in operations
}

func linksOf(system *model.System) links {
	n, m := len(system.Variables), system.Processes()
	indices := system.Indices()
	l := links{make([][]int, m), make([][]int, m), make([][]int, n), make([][]int, n), make([]int, m)}
	for k, g := range system.Diffusion {
		for _, entry := range g {
			l.moves[k], l.movers[entry.Index] = append(l.moves[k], entry.Index), append(l.movers[entry.Index], k)
		}
		for _, node := range expr.Nodes(model.Coefficients(g)...) {
			l.size[k]++
			if i, isVariable := indices[node]; isVariable {
				l.reads[k], l.readers[i] = append(l.reads[k], i), append(l.readers[i], k)
			}
		}
	}
	return l
}

// after returns the processes above j that are linked with it, in order.
func (l links) after(j int) []int {
	linked := map[int]bool{}
	add := func(variables []int, processes [][]int) {
		for _, i := range variables {
			first, _ := slices.BinarySearch(processes[i], j+1)
			for _, k := range processes[i][first:] {
				linked[k] = true
			}
		}
	}
	add(l.moves[j], l.readers)
	add(l.reads[j], l.movers)
	return slices.Sorted(maps.Keys(linked))
}

func affordableAreas(system *model.System) error {
	if _, affordable := brackets(system); affordable {
		return nil
	}
	instead := "heun or euler-maruyama"
	if system.IsContact() {
		instead = "contact-midpoint or heun"
	}
	return fmt.Errorf("too many pairs of its %d noise fields act on each other, and each pair would need an area and a bracket at every step (at most %d pairs, or fewer of large fields); use %s",
		system.Processes(), mostAreas, instead)
}

// UsesPairAreas reports whether a scheme's step holds areas between Wiener processes.
func UsesPairAreas(e *model.Experiment, name string) bool {
	if s, err := find(e, name); err != nil || s.noise != withAreas {
		return false
	}
	found, _ := brackets(&e.System)
	return len(found) > 0
}
