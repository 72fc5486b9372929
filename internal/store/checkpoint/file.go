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

	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/paths/ensemble"
	"github.com/herglotz/herglotz/internal/store/durable"
)

// A file is a line of text with the format version, then a stream, then the CRC-32
// of both in four bytes, big-endian. The stream holds gob values: a Header, the
// number of snapshots and each of them, the number of jobs and each one's Progress.
// Their sums follow each, in the form of writeSums.
const (
	firstLine     = "herglotz checkpoint %d\n"
	formatVersion = 1
	checksumBytes = 4
)

// ErrDamaged is wrapped by the error for a file that is not as it was written.
var ErrDamaged = errors.New("damaged")

// Save writes the state, whole or not at all.
func (s *State) Save(disk durable.Disk, path string) error {
	file, err := disk.Create(path)
	if err != nil {
		return err
	}
	defer file.Abort()
	checksum := crc32.NewIEEE()
	buffer := bufio.NewWriterSize(io.MultiWriter(file, checksum), 256<<10)
	if _, err = fmt.Fprintf(buffer, firstLine, formatVersion); err == nil {
		err = s.encode(buffer)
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

func (s *State) encode(w *bufio.Writer) (err error) {
	encoder := gob.NewEncoder(w)
	put := func(value any, sums ...*tally.Sums) {
		if err == nil {
			err = encoder.Encode(value)
		}
		for i := 0; i < len(sums) && err == nil; i++ {
			err = writeSums(w, encoder, sums[i])
		}
	}
	put(s.Header)
	put(len(s.Snapshots))
	for _, snapshot := range s.Snapshots {
		bare := *snapshot
		bare.Sums = nil
		put(bare, snapshot.Sums)
	}
	put(len(s.Jobs))
	for _, p := range s.sortedJobs() {
		bare, sums := *p, []*tally.Sums{}
		bare.Forest = nil
		for _, tree := range p.Forest {
			bare.Forest, sums = append(bare.Forest, tally.Tree{First: tree.First, Paths: tree.Paths}), append(sums, tree.Sums)
		}
		put(bare, sums...)
	}
	return err
}

// Load reads a checkpoint.
func Load(path string) (*State, error) {
	s := NewState(Identity{})
	return s, read(path, s.decode)
}

func (s *State) decode(r *bufio.Reader) (err error) {
	decoder := gob.NewDecoder(r)
	get := func(value any) bool {
		if err == nil {
			err = decoder.Decode(value)
		}
		return err == nil
	}
	var count int
	get(&s.Header)
	for get(&count); count > 0 && err == nil; count-- {
		if snapshot := new(ensemble.Snapshot); get(snapshot) {
			snapshot.Sums, err = readSums(r, decoder)
			s.Snapshots = append(s.Snapshots, snapshot)
		}
	}
	for get(&count); count > 0 && err == nil; count-- {
		p := new(Progress)
		get(p)
		for i := 0; i < len(p.Forest) && err == nil; i++ {
			p.Forest[i].Sums, err = readSums(r, decoder)
		}
		s.Jobs[p.Job] = p
	}
	return err
}

// LoadHeader checks a whole checkpoint, and decodes its header alone.
func LoadHeader(path string) (header Header, err error) {
	err = read(path, func(r *bufio.Reader) error { return gob.NewDecoder(r).Decode(&header) })
	return header, err
}

// read verifies the checksum before anything is decoded.
func read(path string, decode func(*bufio.Reader) error) error {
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
	if err := decode(content); err != nil {
		return damaged(err)
	}
	return nil
}
