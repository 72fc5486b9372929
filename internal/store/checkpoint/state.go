// Package checkpoint holds what a run has computed, and stores it in one file.
package checkpoint

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/paths/estimate"
)

// Arithmetic is the version of how paths are rounded. It rises with each release that moves their last bits.
const Arithmetic = 2

// Identity says whose work a checkpoint holds.
type Identity struct {
	// Fingerprint is a hash of all that the manifest means, but for its paths.
	Fingerprint string
	// The work runs from PathsBefore to Paths, and is divided into Shards. A
	// merged checkpoint has all of it, and zeros for all but Paths.
	Paths, PathsBefore int64
	Shard, Shards      int
}

// Header is all of a checkpoint but its statistics.
type Header struct {
	Identity
	// Fraction is the share of the work that is done, and 1 only when all is.
	Fraction      float64
	Backend, Host string
	Workers       int
	// Parts lists the files of the final table that hold the paths done.
	Parts []Part
	// Arithmetic lists, in order, the versions of the arithmetic that computed the paths.
	Arithmetic []int
	// Rounds has the current round of an estimate, for each of the experiment's Jobs.
	Rounds []estimate.Round
}

// Part is a file of a table.
type Part struct {
	Name     string
	Rows     int64
	Checksum uint32
}

// Checksum returns the CRC-32 of a file.
func Checksum(path string) (uint32, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	checksum := crc32.NewIEEE()
	_, err = io.Copy(checksum, file)
	return checksum.Sum32(), err
}

// Progress is what is done of one job.
type Progress struct {
	Job    model.Job
	Forest sums.Forest
	// RowsEnd is where the forest ended when Reopen shortened it.
	RowsEnd     int64
	Seconds     float64
	CellSeconds []float64
}

// State is a checkpoint in memory.
type State struct {
	Header
	Jobs map[model.Job]*Progress
	// Snapshots holds long blocks that come after those in the forests.
	Snapshots []*ensemble.Snapshot
}

// NewState returns the state before any work.
func NewState(id Identity) *State {
	return &State{Header: Header{Identity: id}, Jobs: map[model.Job]*Progress{}}
}

// NoteArithmetic adds to the versions of the arithmetic that computed the paths.
func (s *State) NoteArithmetic(versions ...int) {
	s.Arithmetic = slices.Compact(slices.Sorted(slices.Values(append(versions, s.Arithmetic...))))
}

// Progress returns what is done of a job, which may be nothing.
func (s *State) Progress(job model.Job) *Progress {
	if s.Jobs[job] == nil {
		s.Jobs[job] = &Progress{Job: job}
	}
	return s.Jobs[job]
}

// AddTime adds to the time spent on a job, and on each of its cells.
func (p *Progress) AddTime(seconds float64, cellSeconds []float64) {
	p.Seconds += seconds
	p.CellSeconds = append(p.CellSeconds, make([]float64, max(0, len(cellSeconds)-len(p.CellSeconds)))...)
	for i, s := range cellSeconds {
		p.CellSeconds[i] += s
	}
}

// Absorb adds the work of the next shard, whose memory it takes over.
func (s *State) Absorb(shard *State) error {
	s.Parts, s.Rounds = append(s.Parts, shard.Parts...), shard.Rounds
	s.NoteArithmetic(shard.Arithmetic...)
	for job, later := range shard.Jobs {
		p := s.Progress(job)
		p.AddTime(later.Seconds, later.CellSeconds)
		for _, tree := range later.Forest {
			if tree.First != p.Forest.End() {
				return fmt.Errorf("it goes on at path %d of point %d, not at %d", tree.First, job.Point, p.Forest.End())
			}
			p.Forest.Append(tree, nil)
		}
	}
	return nil
}

// Reopen drops the short last blocks of a finished run, so that paths can be added.
// Their final rows stay, in Parts.
func (s *State) Reopen() {
	for _, p := range s.Jobs {
		p.RowsEnd, p.Forest = p.Forest.End(), p.Forest.WholeBlocks()
	}
}

func (s *State) sortedJobs() []*Progress {
	return slices.SortedFunc(maps.Values(s.Jobs), func(a, b *Progress) int {
		return cmp.Or(a.Job.Point-b.Job.Point, a.Job.Scheme-b.Job.Scheme, a.Job.Level-b.Job.Level)
	})
}
