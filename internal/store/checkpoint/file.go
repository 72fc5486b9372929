package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/durable"
)

// A file is a line of text with the format version, then a stream, then the CRC-32
// of both in four bytes, big-endian. The stream holds gob values: a Header, a
// directory, the number of snapshots and each of them, the number of jobs and each one's
// storedProgress. Their sums follow each: the job's store, then each cell's.
const (
	firstLine     = "herglotz checkpoint %d\n"
	formatVersion = 2
	checksumBytes = 4
)

// ErrDamaged is wrapped by the error for a file that is not as it was written.
var ErrDamaged = errors.New("damaged")

// Save writes the state, whole or not at all.
func (s *State) Save(disk durable.Disk, path string, layouts *sums.Layouts) error {
	file, err := disk.Create(path)
	if err != nil {
		return err
	}
	defer file.Abort()
	checksum := crc32.NewIEEE()
	buffer := bufio.NewWriterSize(io.MultiWriter(file, checksum), 256<<10)
	if _, err = fmt.Fprintf(buffer, firstLine, formatVersion); err == nil {
		err = s.encode(buffer, layouts)
	}
	if err == nil {
		err = buffer.Flush()
	}
	if err == nil {
		_, err = file.Write(checksum.Sum(nil))
	}
	if err != nil {
		return err
	}
	return file.Commit(nil)
}

// directory names the statistics in a file.
type directory struct{ Job, Cell []sums.Entry }

// storedProgress is a Progress without its sums.
type storedProgress struct {
	Job         model.Job
	Trees       []struct{ First, Paths int64 }
	RowsEnd     int64
	Seconds     float64
	CellSeconds []float64
}

func (s *State) encode(w *bufio.Writer, layouts *sums.Layouts) (err error) {
	encoder := gob.NewEncoder(w)
	put := func(value any) {
		if err == nil {
			err = encoder.Encode(value)
		}
	}
	putSums := func(all *sums.Sums) {
		if err == nil {
			err = all.Job.Write(w)
		}
		for i := 0; i < len(all.Cells) && err == nil; i++ {
			err = all.Cells[i].Write(w)
		}
	}
	put(s.Header)
	put(directory{layouts.Job.Entries(), layouts.Cell.Entries()})
	put(len(s.Snapshots))
	for _, snapshot := range s.Snapshots {
		put(snapshot.Saved)
		putSums(snapshot.Sums)
	}
	put(len(s.Jobs))
	for _, p := range s.sortedJobs() {
		stored := storedProgress{Job: p.Job, RowsEnd: p.RowsEnd, Seconds: p.Seconds, CellSeconds: p.CellSeconds}
		for _, tree := range p.Forest {
			stored.Trees = append(stored.Trees, struct{ First, Paths int64 }{tree.First, tree.Paths})
		}
		put(stored)
		for _, tree := range p.Forest {
			putSums(tree.Sums)
		}
	}
	return err
}

// Load reads a checkpoint of any format, for an experiment whose measures have the given layouts.
func Load(path string, e *model.Experiment, layouts *sums.Layouts) (*State, error) {
	s := NewState(Identity{})
	return s, read(path, func(r *bufio.Reader, version int) error {
		if version == 1 {
			return s.decodeFormat1(r, e, layouts)
		}
		return s.decode(r, e, layouts)
	})
}

// stream reads the gob values and the sums of a file, and remembers the first error.
type stream struct {
	*bufio.Reader
	decoder *gob.Decoder
	err     error
}

func newStream(r *bufio.Reader) *stream { return &stream{Reader: r, decoder: gob.NewDecoder(r)} }

func (r *stream) get(value any) bool {
	if r.err == nil {
		r.err = r.decoder.Decode(value)
	}
	return r.err == nil
}

// each reads a count, and calls item so often.
func (r *stream) each(item func()) {
	var count int
	for r.get(&count); count > 0 && r.err == nil; count-- {
		item()
	}
}

func (s *State) decode(content *bufio.Reader, e *model.Experiment, layouts *sums.Layouts) error {
	r := newStream(content)
	var names directory
	if !r.get(&s.Header) || !r.get(&names) {
		return r.err
	}
	readSums, err := names.reader(layouts)
	if err != nil {
		return err
	}
	getSums := func(job model.Job) (all *sums.Sums) {
		if r.err == nil {
			all, r.err = readSums(r.Reader, len(e.Cells(job)))
		}
		return all
	}
	r.each(func() {
		snapshot := new(ensemble.Snapshot)
		r.get(&snapshot.Saved)
		snapshot.Sums, s.Snapshots = getSums(snapshot.Job), append(s.Snapshots, snapshot)
	})
	r.each(func() {
		var stored storedProgress
		r.get(&stored)
		p := &Progress{Job: stored.Job, RowsEnd: stored.RowsEnd, Seconds: stored.Seconds, CellSeconds: stored.CellSeconds}
		for _, tree := range stored.Trees {
			p.Forest = append(p.Forest, sums.Tree{First: tree.First, Paths: tree.Paths, Sums: getSums(p.Job)})
		}
		s.Jobs[p.Job] = p
	})
	return r.err
}

// reader returns a function that reads the sums of a job with so many cells.
func (d directory) reader(layouts *sums.Layouts) (func(r *bufio.Reader, cells int) (*sums.Sums, error), error) {
	job, jobErr := layouts.Job.NewReader(d.Job)
	cell, cellErr := layouts.Cell.NewReader(d.Cell)
	return func(r *bufio.Reader, cells int) (*sums.Sums, error) {
		all := layouts.New(cells)
		err := job.Read(r, &all.Job)
		for i := 0; i < cells && err == nil; i++ {
			err = cell.Read(r, &all.Cells[i])
		}
		return all, err
	}, errors.Join(jobErr, cellErr)
}

// LoadHeader checks a whole checkpoint, and decodes its header alone.
func LoadHeader(path string) (header Header, err error) {
	err = read(path, func(r *bufio.Reader, _ int) error { return gob.NewDecoder(r).Decode(&header) })
	return header, err
}

// read verifies the checksum before anything is decoded.
func read(path string, decode func(r *bufio.Reader, version int) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	damaged := func(cause any) error { return fmt.Errorf("%s is %w: %v", path, ErrDamaged, cause) }
	size := info.Size() - checksumBytes
	if size < 0 {
		return damaged("it is cut short")
	}
	checksum := crc32.NewIEEE()
	var stored uint32
	if _, err := io.CopyN(checksum, file, size); err != nil {
		return err
	}
	if err := binary.Read(file, binary.BigEndian, &stored); err != nil {
		return err
	}

	content := bufio.NewReaderSize(io.NewSectionReader(file, 0, size), 64<<10)
	var version int
	_, err = fmt.Fscanf(content, firstLine, &version)
	switch {
	case stored != checksum.Sum32():
		return damaged("its checksum is wrong")
	case err != nil:
		return damaged("it is no checkpoint")
	case version > formatVersion:
		return fmt.Errorf("%s has format %d, and this herglotz reads up to %d: use a later release", path, version, formatVersion)
	}
	if err := decode(content, version); err != nil {
		return damaged(err)
	}
	return nil
}
