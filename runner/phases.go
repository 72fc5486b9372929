package runner

// phase is a kind of work that more workers do not speed up. A benchmark times each.
type phase int

const (
	dispatching  phase = iota // handing out tasks, and taking their results in
	writingFinal              // handing encoded rows to the system
	saving                    // a checkpoint, during which the workers rest
	finishing                 // joining shards, and writing the tables and the record
	phases
)

// timed marks the start of a phase, and returns the function that marks its end.
func (s *session) timed(p phase) (stop func()) {
	if s.timer == nil {
		return func() {}
	}
	return s.timer(p)
}
