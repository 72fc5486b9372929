package tally

import (
	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/stats"
)

// Groups is the number of groups for the jackknife. Path k is in group k mod Groups.
const Groups = 32

// The measures of the contact structure at one time.
const (
	Factor = iota
	ContinuousFactor
	FactorGap
	LogTotal
	SquaredResidual
	ContactMeasures
)

// The counts of a cell's paths that did not reach the end, or lost their reference.
const (
	Stopped = iota
	Diverged
	Unsolved
	ReferenceFailed
	counts
)

// Layout says where the statistics of some cells lie in Sums.
type Layout struct {
	Cells, Times, Quantities int
	// Compared lists the quantities that have a reference. The first
	// ComparedVariables of them are variables.
	Compared          []int
	ComparedVariables int

	contact, exponents int
}

// NewLayout returns the layout for a number of an experiment's cells.
func NewLayout(e *model.Experiment, cells int) *Layout {
	l := &Layout{Cells: cells, Times: e.Clock.Observations(), Quantities: len(e.Quantities())}
	if e.MeasureContact {
		l.contact = ContactMeasures
	}
	if e.MeasureLyapunov {
		l.exponents = len(e.System.Variables)
	}
	if e.Reference == nil {
		return l
	}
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
		if !quantity.Formula.DependsOn(unknown...) {
			l.Compared = append(l.Compared, i)
			if i < len(e.System.Variables) {
				l.ComparedVariables++
			}
		}
	}
	return l
}

// ErrorsPerTime counts the statistics of errors at one time: for each compared
// quantity its error and the square, and then the squared norm over the variables.
func (l *Layout) ErrorsPerTime() int {
	if len(l.Compared) == 0 {
		return 0
	}
	return 2*len(l.Compared) + 1
}

func (l *Layout) momentsPerCell() int {
	return l.Times*(l.Quantities+l.ErrorsPerTime()+l.contact) + l.ErrorsPerTime() + l.exponents + 2
}

// groupTotals has room for each group's count and its sums of the errors at the end.
func (l *Layout) groupTotals() int {
	if len(l.Compared) == 0 {
		return 0
	}
	return Groups * (1 + l.ErrorsPerTime())
}

// Size returns the lengths of Sums' slices.
func (l *Layout) Size() (moments, totals, histograms int) {
	return l.Cells*l.momentsPerCell() + 1, l.Cells * (counts + l.groupTotals()), l.Cells
}

// Bytes returns about the memory that Sums take.
func (l *Layout) Bytes() float64 {
	moments, totals, _ := l.Size()
	return 40*float64(moments) + 8*float64(totals)
}

// NewSums returns empty statistics.
func (l *Layout) NewSums() *Sums {
	moments, totals, histograms := l.Size()
	return &Sums{make([]stats.Moments, moments), make([]float64, totals), make([]stats.Histogram, histograms)}
}

// Cell is a view of one cell's statistics.
type Cell struct {
	layout  *Layout
	moments []stats.Moments
	// Counts is indexed by Stopped and the like.
	Counts    []float64
	Groups    GroupSums
	Residuals *stats.Histogram
}

// Cell returns the view of cell i.
func (l *Layout) Cell(s *Sums, i int) Cell {
	totals := part(s.Totals, i, counts+l.groupTotals())
	return Cell{l, part(s.Moments, i, l.momentsPerCell()), totals[:counts], totals[counts:], &s.Histograms[i]}
}

// Estimate returns the statistics of what an estimate samples on each path.
func (s *Sums) Estimate() *stats.Moments { return &s.Moments[len(s.Moments)-1] }

func part[T any](all []T, i, size int) []T { return all[i*size:][:size] }

// At returns the statistics at an observation: of the quantities, of the measures
// of contact (none at the start) and of the errors.
func (c *Cell) At(observation int) (quantities, contact, errors []stats.Moments) {
	l := c.layout
	all := part(c.moments, observation, l.Quantities+l.contact+l.ErrorsPerTime())
	return all[:l.Quantities], all[l.Quantities:][:l.contact], all[l.Quantities+l.contact:]
}

// ShadowErrors returns the errors of the reference scheme at a coarser step, at the
// end time, on the paths that the cell still has.
func (c *Cell) ShadowErrors() []stats.Moments {
	end := len(c.moments) - 2 - c.layout.exponents
	return c.moments[end-c.layout.ErrorsPerTime() : end]
}

// Exponents returns the statistics of the Lyapunov exponents, in no particular order.
func (c *Cell) Exponents() []stats.Moments {
	return c.moments[len(c.moments)-2-c.layout.exponents:][:c.layout.exponents]
}

// ExitTime returns the statistics of the time from the start to the stop.
func (c *Cell) ExitTime() *stats.Moments { return &c.moments[len(c.moments)-2] }

// WorstResidual returns the statistics of each path's largest squared residual.
func (c *Cell) WorstResidual() *stats.Moments { return &c.moments[len(c.moments)-1] }

// GroupSums holds sums over each group of paths, at the end time.
type GroupSums []float64

// Paths returns the number of paths in each group.
func (g GroupSums) Paths() []float64 { return g[:Groups] }

// Errors returns each group's sum of statistic i of Layout.ErrorsPerTime.
func (g GroupSums) Errors(i int) []float64 { return part(g, 1+i, Groups) }
