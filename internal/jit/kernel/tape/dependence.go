package tape

// dependence says which instructions of a stretch wait for which, while they are taken
// one by one. Instructions are known by their positions. Its memory serves all stretches.
type dependence struct {
	stretch []instruction
	// awaited counts, for each instruction, those that must still come before it.
	awaited []int32
	values  []usage
	// readings holds, for each value, the instructions that read it: one entry for each argument.
	readings []int32
}

// usage is how a stretch uses a value.
type usage struct {
	first, count int32 // in readings
	unread       int32 // readings that are not yet taken
	// maker and replacer are positions, or -1.
	maker, replacer int32
}

func newDependence(values int) *dependence { return &dependence{values: make([]usage, values)} }

func (d *dependence) reset(stretch []instruction) {
	d.stretch, d.awaited = stretch, resized(d.awaited, len(stretch))
	for at := range stretch {
		in := &stretch[at]
		for _, v := range [...]value{in.dst, in.replaces, in.inputs[0], in.inputs[1], in.inputs[2]} {
			d.values[v] = usage{first: -1, maker: -1, replacer: -1}
		}
	}
	total := 0
	for at := range stretch {
		in := &stretch[at]
		d.values[in.dst].maker, d.values[in.replaces].replacer = int32(at), int32(at)
		for _, v := range in.args() {
			d.values[v].count++
			total++
		}
	}
	d.values[none] = usage{maker: -1, replacer: -1}
	d.readings = resized(d.readings, total)
	next := int32(0)
	for at := range stretch {
		in := &stretch[at]
		d.awaited[at] = d.values[in.replaces].count
		for _, v := range in.args() {
			u := &d.values[v]
			if u.first < 0 {
				u.first, next = next, next+u.count
			}
			d.readings[u.first+u.unread] = int32(at)
			u.unread++
			if u.maker >= 0 {
				d.awaited[at]++
			}
		}
	}
}

func (d *dependence) readers(v value) []int32 {
	u := &d.values[v]
	return d.readings[max(u.first, 0):][:u.count]
}

// take marks an instruction as done, and calls ready with each that waited for it alone.
func (d *dependence) take(at int32, ready func(at int32)) {
	release := func(waiting int32) {
		d.awaited[waiting]--
		if d.awaited[waiting] == 0 {
			ready(waiting)
		}
	}
	in := &d.stretch[at]
	d.awaited[at] = -1
	for _, v := range in.args() {
		u := &d.values[v]
		u.unread--
		if u.replacer >= 0 {
			release(u.replacer)
		}
	}
	for _, reader := range d.readers(in.dst) {
		release(reader)
	}
}

func (d *dependence) taken(at int32) bool { return d.awaited[at] < 0 }

// resized returns n zeros, in the memory of s if they fit.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}

// permute puts a stretch in the given order, which it uses up.
func permute(stretch []instruction, order []int32) {
	for start := range order {
		first, at := stretch[start], start
		for order[at] >= 0 {
			from := int(order[at])
			order[at], stretch[at] = -1, stretch[from]
			if from == start {
				stretch[at] = first
			}
			at = from
		}
	}
}
