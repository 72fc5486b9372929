package checkpoint

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/symbolic/expr"
	"github.com/herglotz/herglotz/stats"
)

// This file and format1_block.go read format 1, which found everything by its position.
// They are frozen: each works out the positions as that release did, and gives what it
// finds the names of format 2.
//
// The stream holds a Header, the number of snapshots and each of them, the number of
// jobs and each one's progress. Their sums follow each: a format1Sums, then the moments.

type format1Progress struct {
	Job         model.Job
	Forest      []struct{ First, Paths int64 }
	RowsEnd     int64
	Seconds     float64
	CellSeconds []float64
}

type format1Sums struct {
	Moments    int
	Totals     []float64
	Histograms []stats.Histogram
}

const format1Groups = 32

// format1 describes the statistics of an experiment.
type format1 struct {
	e     *model.Experiment
	times int
	// The labels of each kind of statistic, in their stored order.
	variables, quantities, contact, errors, exponents []string
	read                                              func(*bufio.Reader, int) (*sums.Sums, error)
}

func (s *State) decodeFormat1(content *bufio.Reader, e *model.Experiment, layouts *sums.Layouts) (err error) {
	f, r := describeFormat1(e), newStream(content)
	if f.read, err = f.directory().reader(layouts); err != nil {
		return err
	}
	r.get(&s.Header)
	s.Arithmetic = []int{1}
	r.each(func() {
		var block format1Block
		r.get(&block)
		if all := f.getSums(r, block.Job); r.err == nil {
			s.Snapshots = append(s.Snapshots, f.snapshot(block, all))
		}
	})
	r.each(func() {
		var stored format1Progress
		r.get(&stored)
		p := &Progress{Job: stored.Job, RowsEnd: stored.RowsEnd, Seconds: stored.Seconds, CellSeconds: stored.CellSeconds}
		for _, tree := range stored.Forest {
			p.Forest = append(p.Forest, sums.Tree{First: tree.First, Paths: tree.Paths, Sums: f.getSums(r, p.Job)})
		}
		s.Jobs[p.Job] = p
	})
	return r.err
}

func describeFormat1(e *model.Experiment) *format1 {
	f := &format1{e: e, times: e.Clock.Observations()}
	formulas := map[string]expr.Expr{}
	for _, quantity := range e.Quantities() {
		f.quantities, formulas[quantity.Name] = append(f.quantities, quantity.Name), quantity.Formula
	}
	f.variables = f.quantities[:len(e.System.Variables)]
	if !e.System.IsContact() {
		slices.Sort(f.variables)
	}
	slices.Sort(f.quantities[len(f.variables):])
	if e.MeasureContact {
		f.contact = []string{"factor", "continuous factor", "gap", "log total", "squared residual"}
	}
	for j := 0; e.MeasureLyapunov && j < len(f.variables); j++ {
		f.exponents = append(f.exponents, strconv.Itoa(j+1))
	}
	if e.Reference == nil {
		return f
	}
	var unknown []expr.Expr
	for i, exact := range e.Reference.Exact {
		if !exact.Valid() {
			unknown = append(unknown, e.System.Variables[i])
		}
	}
	for i := 0; e.Reference.Exact != nil && i < len(e.Running); i++ {
		unknown = append(unknown, e.Running[i].Symbol)
	}
	for _, name := range f.quantities {
		if !formulas[name].DependsOn(unknown...) {
			f.errors = append(f.errors, name, name+" squared")
		}
	}
	f.errors = append(f.errors, "state squared")
	return f
}

// directory describes what rewrite writes. An entry without labels is empty.
func (f *format1) directory() directory {
	one, withReference := []string{""}, []string{""}[:min(1, len(f.errors))]
	return directory{
		Job: []sums.Entry{{Name: "estimate", Kind: "moments", Rows: 1, Labels: one}},
		Cell: []sums.Entry{
			{Name: "moments", Kind: "moments", Rows: f.times, Labels: f.quantities},
			{Name: "contact", Kind: "moments", Rows: f.times, Labels: f.contact},
			{Name: "errors", Kind: "moments", Rows: f.times, Labels: f.errors},
			{Name: "shadow errors", Kind: "moments", Rows: 1, Labels: f.errors},
			{Name: "exponents", Kind: "moments", Rows: 1, Labels: f.exponents},
			{Name: "exit time", Kind: "moments", Rows: 1, Labels: one},
			{Name: "largest squared residual", Kind: "moments", Rows: 1, Labels: one},
			{Name: "outcomes", Kind: "totals", Rows: 1, Labels: []string{"stopped", "diverged", "unsolved"}},
			{Name: "reference failed", Kind: "totals", Rows: 1, Labels: one},
			{Name: "paths by group", Kind: "totals", Rows: format1Groups, Labels: withReference},
			{Name: "errors by group", Kind: "totals", Rows: format1Groups, Labels: f.errors},
			{Name: "residuals", Kind: "custom", Rows: 1, Labels: one},
		},
	}
}

func (f *format1) getSums(r *stream, job model.Job) (all *sums.Sums) {
	var head format1Sums
	if !r.get(&head) {
		return nil
	}
	cells, perTime := len(f.e.Cells(job)), len(f.quantities)+len(f.contact)+len(f.errors)
	momentsPerCell, totalsPerCell := f.times*perTime+len(f.errors)+len(f.exponents)+2, 4
	if len(f.errors) > 0 {
		totalsPerCell += format1Groups * (1 + len(f.errors))
	}
	if head.Moments != cells*momentsPerCell+1 || len(head.Totals) != cells*totalsPerCell || len(head.Histograms) != cells {
		r.err = errors.New("its statistics are not those of this manifest")
		return nil
	}
	moments := make([]stats.Moments, head.Moments)
	for i := 0; i < len(moments) && r.err == nil; i++ {
		moments[i], r.err = readFormat1Moments(r.Reader)
	}
	data := sums.AppendMoments(nil, &moments[len(moments)-1])
	for i := range cells {
		data = f.rewrite(data, moments[i*momentsPerCell:][:momentsPerCell], head.Totals[i*totalsPerCell:][:totalsPerCell], head.Histograms[i])
	}
	if r.err == nil {
		all, r.err = f.read(bufio.NewReader(bytes.NewReader(data)), cells)
	}
	return all
}

// readFormat1Moments reads N as a uvarint and, unless that is 0, Mean, M2, Min and Max.
func readFormat1Moments(r *bufio.Reader) (stats.Moments, error) {
	n, err := binary.ReadUvarint(r)
	if err != nil || n == 0 {
		return stats.Moments{}, err
	}
	var x [4]float64
	err = binary.Read(r, binary.LittleEndian, x[:])
	return stats.Moments{N: int64(n), Mean: x[0], M2: x[1], Min: x[2], Max: x[3]}, err
}

// rewrite appends a cell's statistics as format 2 has them.
func (f *format1) rewrite(data []byte, moments []stats.Moments, totals []float64, residuals stats.Histogram) []byte {
	put := func(some []stats.Moments) {
		for _, m := range some {
			data = sums.AppendMoments(data, &m)
		}
	}
	first, perTime := 0, len(f.quantities)+len(f.contact)+len(f.errors)
	for _, width := range []int{len(f.quantities), len(f.contact), len(f.errors)} {
		for observation := range f.times {
			put(moments[observation*perTime+first:][:width])
		}
		first += width
	}
	put(moments[f.times*perTime:])

	plain := min(len(totals), 4+format1Groups)
	ordered := slices.Clone(totals[:plain])
	for group := range format1Groups {
		for i := range f.errors {
			ordered = append(ordered, totals[plain+i*format1Groups+group])
		}
	}
	for _, x := range ordered {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}

	var histogram []byte
	for _, n := range append([]int64{residuals.Zero, residuals.NonFinite, int64(residuals.First)}, residuals.Counts...) {
		histogram = binary.AppendUvarint(histogram, uint64(n))
	}
	return append(binary.AppendUvarint(data, uint64(len(histogram))), histogram...)
}
