package results

import (
	"sync"

	"github.com/herglotz/herglotz/internal/store/table"
)

// mostQueued groups wait to be written, which bounds the memory when the disk is slow.
const mostQueued = 8

// Queue lets many goroutines share the work of writing one file: they encode groups of
// rows side by side, which reach the file in order. It is for this module only, and may change.
//
// Add and Commit must be called by one goroutine at a time, and Abort when no other call is under way.
type Queue struct {
	writer  *Writer
	release func(*table.Batch)
	filling *queued
	rows    int64

	mutex    sync.Mutex
	shorter  *sync.Cond
	line     []*queued
	spare    []*queued
	draining bool
	err      error
}

type queued struct {
	group
	encoded bool
	err     error
}

// NewQueue takes over a writer that has no rows yet. It hands each batch to release when it is done with it.
func NewQueue(writer *Writer, release func(*table.Batch)) *Queue {
	q := &Queue{writer: writer, release: release, filling: new(queued)}
	q.shorter = sync.NewCond(&q.mutex)
	return q
}

// Add takes over a batch. If that fills a group, it returns a function that encodes it.
// The caller must then call that, and Drain, without waiting for another call of Add.
func (q *Queue) Add(batch *table.Batch) (encode func(), err error) {
	rows := batch.Len()
	q.filling.batches, q.filling.rows = append(q.filling.batches, batch), q.filling.rows+rows
	q.rows += int64(rows)
	if q.filling.rows < q.writer.groupRows {
		return nil, nil
	}
	return q.seal(mostQueued - 1)
}

// seal puts the group that is being filled in line, once so few are ahead of it.
func (q *Queue) seal(ahead int) (encode func(), err error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for len(q.line) > ahead && q.err == nil {
		q.shorter.Wait()
	}
	if q.err != nil {
		return nil, q.err
	}
	g := q.filling
	q.line, q.filling = append(q.line, g), new(queued)
	if last := len(q.spare) - 1; last >= 0 {
		q.filling, q.spare = q.spare[last], q.spare[:last]
	}
	return func() { q.encode(g) }, nil
}

func (q *Queue) encode(g *queued) {
	q.writer.file.StartSaving()
	g.err = guard(func() error {
		for _, batch := range g.batches {
			if err := checkBatch(batch, q.writer.spec.Fields); err != nil {
				return err
			}
		}
		if g.rows == 0 {
			return nil
		}
		return q.writer.format.encode(&g.group)
	})
	for _, batch := range g.batches {
		q.release(batch)
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	g.batches, g.encoded = nil, true
}

// Drain writes the groups whose turn has come, unless another goroutine is doing that.
func (q *Queue) Drain() error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for !q.draining && q.err == nil && len(q.line) > 0 && q.line[0].encoded {
		g, w := q.line[0], q.writer
		q.draining = true
		q.mutex.Unlock()
		w.encode(func() error {
			if g.err != nil || g.rows == 0 {
				return g.err
			}
			w.rows += int64(g.rows)
			return w.encoder.writeGroup(&g.group)
		})
		q.mutex.Lock()
		g.rows, g.encoded = 0, false
		q.draining, q.err, q.line, q.spare = false, w.err, q.line[1:], append(q.spare, g)
		q.shorter.Broadcast()
	}
	return q.err
}

// Rows returns the number of rows added so far.
func (q *Queue) Rows() int64 { return q.rows }

// Commit waits for the groups in line, commits the file, and returns its CRC-32.
func (q *Queue) Commit() (checksum uint32, err error) {
	encode, err := q.seal(0)
	if err != nil {
		return 0, err
	}
	encode()
	if err := q.Drain(); err != nil {
		return 0, err
	}
	err = q.writer.Commit()
	return q.writer.sink.checksum, err
}

// Abort discards the file. After Commit it does nothing.
func (q *Queue) Abort() { q.writer.Abort() }
