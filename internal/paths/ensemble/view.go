package ensemble

import (
	"math/bits"
	"unsafe"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/jit/kernel"
	"github.com/herglotz/herglotz/internal/jit/lanes"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/stats"
)

// Block shows a measure one block at one time. In its rows and masks, lane i is path
// First + i, wherever that has been moved. It lasts for the call of a hook.
type Block struct {
	model.Job
	First int64
	// Present has a bit for each of the block's paths.
	Present uint64
	// Store holds the statistics of the job as a whole.
	Store *sums.Store
	// Reported holds the Cells, or above level 0 the fine and the coarse sample, and any twin of the fine.
	Cells, Reported []*Paths
	// Reference is nil if there is none, and so is Shadow: the reference at a coarser step.
	Reference, Shadow *Paths

	batch    *batch
	block    *block
	tracks   []*Paths
	finished bool
	shown    int64 // counts the calls of show
	combined []*outputCall
}

// Paths is a block under one scheme and step size.
type Paths struct {
	model.Cell
	// Ratio counts the steps of the grid in one step.
	Ratio int64
	// Live holds the paths that run on.
	Live uint64
	// Store holds a cell's statistics.
	Store *sums.Store

	// home is the track whose first lanes hold the paths in order, or nil.
	home     *Track
	view     *Block
	index    int
	gathered []gathered // for each probe
}

type gathered struct {
	rows  []lanes.Row
	shown int64
}

func (v *Block) prepare(b *batch) {
	v.batch, v.combined = b, make([]*outputCall, len(b.kernels.probes))
	for i, t := range b.tracks {
		p := &Paths{Cell: t.Cell, Ratio: t.ratio, view: v, index: i, gathered: make([]gathered, len(b.kernels.probes))}
		v.tracks = append(v.tracks, p)
		switch t.role {
		case reference:
			v.Reference = p
		case shadow:
			v.Shadow = p
		default:
			v.Reported = v.tracks
		}
	}
	v.Cells = v.tracks[:b.cells]
}

// show turns the view to a block, and reports whether that has a live path.
func (v *Block) show(block *block, finished bool) (live bool) {
	v.Job, v.First, v.Present, v.Store = block.job, block.first, firstLanes(block.paths), &block.sums.Job
	v.block, v.finished = block, finished
	v.shown++
	for i, p := range v.tracks {
		if i < len(v.Cells) {
			p.Store = &block.sums.Cells[i]
		}
		p.findLive()
		live = live || p.Live != 0 && i < len(v.Reported)
	}
	return live
}

// place returns the track and the lane that hold a path.
func (p *Paths) place(path int) (*Track, int) {
	lane := p.view.block.lanes[path]
	return p.view.batch.strips[lane/lanes.Width].tracks[p.index], int(lane % lanes.Width)
}

func (p *Paths) findLive() {
	if p.view.block.inPlace {
		p.home, _ = p.place(0)
		p.Live = p.home.live & p.view.Present
		return
	}
	p.home, p.Live = nil, 0
	for path := range p.view.block.lanes {
		t, lane := p.place(path)
		p.Live |= t.live >> lane & 1 << path
	}
}

// Read returns what a probe gives for the live paths, or for all once the block has finished.
func (p *Paths) Read(probe Probe) []lanes.Row {
	if p.home != nil && p.home.strip.active > 0 {
		return p.home.Read(probe)
	}
	return p.gather(probe)
}

func (p *Paths) gather(probe Probe) []lanes.Row {
	v, g := p.view, &p.gathered[probe]
	if g.rows == nil {
		g.rows = kernel.NewRows(len(v.batch.strips[0].tracks[p.index].Read(probe)))
	}
	if g.shown == v.shown {
		return g.rows
	}
	wanted := p.Live
	if v.finished {
		wanted = v.Present
	}
	for path := range LanesIn(wanted) {
		t, lane := p.place(path)
		rows := t.Read(probe)
		for i := range rows {
			g.rows[i][path] = rows[i][lane]
		}
	}
	g.shown = v.shown
	return g.rows
}

// Ending returns how a path stands.
func (p *Paths) Ending(path int) Ending {
	t, lane := p.place(path)
	return t.Ending(lane)
}

// With returns the paths that have one of the statuses.
func (p *Paths) With(statuses ...Status) (paths uint64) {
	var wanted uint8
	for _, s := range statuses {
		wanted |= 1 << s
	}
	if wanted>>Running&1 != 0 {
		paths = p.Live
	}
	for path := range LanesIn(p.view.Present &^ p.Live) {
		paths |= uint64(wanted>>p.Ending(path).Status&1) << path
	}
	return paths
}

// Combine runs a probe that reads nothing but the banks Current and Next on the
// given rows. Its result lasts until it is run again.
func (v *Block) Combine(probe Probe, current, next []lanes.Row) []lanes.Row {
	if v.combined[probe] == nil {
		v.combined[probe] = v.batch.kernels.probes[probe]().newOutputCall()
	}
	call := v.combined[probe]
	call.Banks[lanes.Current], call.Banks[lanes.Next], call.Lanes = current, next, wholeVectors(v.block.paths)
	call.Run(1)
	return call.rows
}

// Summarise takes the moments of each row over the paths in a mask.
func Summarise(into []stats.Moments, rows []lanes.Row, paths uint64) {
	if paths == firstLanes(lanes.Width) {
		sums.OfRows(into, rows)
		return
	}
	if paths&(paths+1) == 0 { // the first lanes, as where a sweep point has few paths
		for i := range into {
			into[i] = stats.Of(rows[i][:bits.Len64(paths)])
		}
		return
	}
	var order [lanes.Width]uint8
	n := 0
	for path := range LanesIn(paths) {
		order[n%lanes.Width] = uint8(path)
		n++
	}
	var chosen lanes.Row
	for i := range into {
		row := &rows[i]
		for k, path := range order[:n] {
			chosen[k] = row[path%lanes.Width]
		}
		into[i] = stats.Of(chosen[:n])
	}
}

// Gather packs a row's values for the lanes in a mask into another row, and returns that part of it.
func Gather(into, row *lanes.Row, mask uint64) []float64 {
	n := 0
	for lane := range LanesIn(mask) {
		into[n%lanes.Width] = row[lane]
		n++
	}
	return into[:n]
}

// Summary returns the moments of a row over the paths in a mask.
func Summary(row *lanes.Row, paths uint64) stats.Moments {
	var moments [1]stats.Moments
	Summarise(moments[:], unsafe.Slice(row, 1), paths)
	return moments[0]
}
