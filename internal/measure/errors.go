package measure

import (
	"math"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/program"
	"github.com/herglotz/herglotz/internal/store/table"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/stats"
)

const (
	// stateName is the quantity for the Euclidean norm over the variables.
	stateName = "state"
	// jackknifeGroups is the number of groups of paths. Path k is in group k mod that.
	jackknifeGroups = 32
)

// errorMeasure compares each cell with the reference, path by path. Its rows of
// statistics hold each compared quantity's error and the square, and then the squared
// norm over the variables.
type errorMeasure struct {
	*Set
	// compared lists the quantities that have a reference. The first so many are variables.
	compared  []int
	variables int

	differences ensemble.Probe
	// shadow holds the errors of the reference at a coarser step, at the end, on the cell's paths.
	overTime, shadow sums.Moments
	// Each group has its number of paths, and its sums of the errors at the end.
	groupPaths, groupSums sums.Totals
	lostReferences        sums.Totals
}

func errorsTable() Table {
	return Table{Name: table.Errors, Columns: columns(
		table.Floats("time"), table.Texts("quantity"), table.Ints("n"), table.Floats("mse", "mse_std_error", "bias", "bias_std_error"))}
}

func addErrors(s *Set) {
	if s.e.Reference == nil {
		return
	}
	m := &errorMeasure{Set: s, compared: withReference(s.e)}
	var labels []string
	for _, q := range m.compared {
		labels = append(labels, s.shape.Quantities[q], s.shape.Quantities[q]+" squared")
		if q < len(s.e.System.Variables) {
			m.variables++
		}
	}
	labels = append(labels, stateName+" squared")
	m.overTime, m.shadow = s.Cell.Moments("errors", s.e.Clock.Observations(), labels...), s.Cell.Moments("shadow errors", 1, labels...)
	m.groupPaths, m.groupSums = s.Cell.Totals("paths by group", jackknifeGroups), s.Cell.Totals("errors by group", jackknifeGroups, labels...)
	m.lostReferences = s.Cell.Totals("reference failed", 1)
	m.differences = s.Probe(m.writeDifferences)
	s.errors, s.Observers, s.Concluders = m, append(s.Observers, m.observe), append(s.Concluders, m.conclude)
	s.tabulateCells(table.Errors, m.write)
	s.tabulate(table.Orders, m.orders)
	s.warn(m.warnings)
	s.warn(m.lowOrders)
}

// withReference returns the quantities that the reference gives. An exact one may lack some.
func withReference(e *model.Experiment) (compared []int) {
	var unknown []expr.Expr
	if exact := e.Reference.Exact; exact != nil {
		for i, x := range e.System.Variables {
			if !exact[i].Valid() {
				unknown = append(unknown, x)
			}
		}
		for _, running := range e.Running {
			unknown = append(unknown, running.Symbol)
		}
	}
	for i, quantity := range e.Quantities() {
		if len(unknown) == 0 || !quantity.Formula.DependsOn(unknown...) {
			compared = append(compared, i)
		}
	}
	return compared
}

// writeDifferences compares the quantities in Current with the reference's in Next.
func (m *errorMeasure) writeDifferences(w *program.Writer) (rows []*lanes.Value) {
	norm := w.Float(0)
	for i, quantity := range m.compared {
		difference := w.Load(lanes.Current, quantity).Sub(w.Load(lanes.Next, quantity))
		square := difference.Mul(difference)
		rows = append(rows, difference, square)
		if i < m.variables {
			norm = norm.Add(square)
		}
	}
	return append(rows, norm)
}

// compare returns a track's errors, and the paths that have one.
func (m *errorMeasure) compare(b *ensemble.Block, track *ensemble.Paths) (rows []lanes.Row, both uint64) {
	return b.Combine(m.differences, track.Read(ensemble.Quantities), b.Reference.Read(ensemble.Quantities)), track.Live & b.Reference.Live
}

func (m *errorMeasure) observe(b *ensemble.Block, observation int) {
	atEnd := observation == m.e.Clock.Observations()-1
	for _, c := range b.Cells {
		if c.Live == 0 {
			continue
		}
		rows, both := m.compare(b, c)
		ensemble.Summarise(m.overTime.Row(c.Store, observation), rows, both)
		if atEnd {
			m.sumGroups(c.Store, rows, both)
		}
	}
	if atEnd && b.Shadow != nil {
		rows, both := m.compare(b, b.Shadow)
		for _, c := range b.Cells {
			ensemble.Summarise(m.shadow.Row(c.Store, 0), rows, both&c.Live)
		}
	}
}

func (m *errorMeasure) sumGroups(store *sums.Store, rows []lanes.Row, paths uint64) {
	for path := range ensemble.LanesIn(paths) {
		m.groupPaths.Row(store, path%jackknifeGroups)[0]++
		totals := m.groupSums.Row(store, path%jackknifeGroups)
		for i := range totals {
			totals[i] += rows[i][path]
		}
	}
}

func (m *errorMeasure) conclude(b *ensemble.Block) {
	for _, c := range b.Cells {
		// Only failures while the cell ran count: later ones depend on the other cells.
		for path := range ensemble.LanesIn(b.Reference.With(ensemble.Diverged, ensemble.Unsolved)) {
			if b.Reference.Ending(path).Step*b.Reference.Ratio < c.Ending(path).Step*c.Ratio {
				*m.lostReferences.In(c.Store)++
			}
		}
	}
}

func (m *errorMeasure) referenceFailures(c cell) int64 {
	if m == nil {
		return 0
	}
	return int64(*m.lostReferences.In(c.store))
}

// discrepancy is the error of one quantity at one time.
type discrepancy struct {
	square             stats.Moments
	bias, biasStdError float64
}

// names returns those of the quantities that have errors, the state last.
func (m *errorMeasure) names() (names []string) {
	for _, q := range m.compared {
		names = append(names, m.shape.Quantities[q])
	}
	return append(names, stateName)
}

// discrepancy returns the error of names()[i]. The state's bias is the norm of
// the variables' biases, and its standard error the norm of theirs.
func (m *errorMeasure) discrepancy(errors []stats.Moments, i int) discrepancy {
	if i < len(m.compared) {
		return discrepancy{defined(errors[2*i+1]), defined(errors[2*i]).Mean, errors[2*i].StdError()}
	}
	var biases, stdErrors []float64
	for v := range m.variables {
		biases, stdErrors = append(biases, defined(errors[2*v]).Mean), append(stdErrors, errors[2*v].StdError())
	}
	return discrepancy{defined(errors[2*i]), norm(biases), norm(stdErrors)}
}

func norm(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += float64(x * x)
	}
	return math.Sqrt(sum)
}

func (m *errorMeasure) write(c cell) {
	names := m.names()
	for observation := range m.e.Clock.Observations() {
		time := m.e.Clock.ObservationTime(observation)
		for i, name := range names {
			d := m.discrepancy(m.overTime.Row(c.store, observation), i)
			c.row().Floats(time).Strings(name).Ints(d.square.N).Floats(d.square.Mean, d.square.StdError(), d.bias, d.biasStdError)
		}
	}
}

func (m *errorMeasure) warnings(r *Results) []string {
	for c := range r.cells() {
		for observation := range m.e.Clock.Observations() {
			for v := range m.variables {
				if !finite(m.overTime.Row(c.store, observation)[2*v].Mean) {
					return []string{"the reference is not a finite number on some paths, so the errors are null at those times"}
				}
			}
		}
	}
	return nil
}
