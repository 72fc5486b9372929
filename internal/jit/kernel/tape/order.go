package tape

// shortenLives moves each instruction that ends a value's life, and each store, up to where
// it can first be made. A sum then takes its terms as they come, rather than from spills.
func (l *listing) shortenLives() {
	d := newDependence(len(l.origins))
	l.stretches(func(stretch []instruction, _ *instruction) {
		d.reset(stretch)
		order := make([]int32, 0, len(stretch))
		var candidates []int32
		consider := func(at int32) { candidates = append(candidates, at) }
		take := func(at int32) {
			order = append(order, at)
			d.take(at, consider)
			for _, v := range stretch[at].args() {
				// The instruction that reads a value last may do so twice.
				if u := &d.values[v]; u.maker >= 0 && (u.unread == 1 || u.unread == 2) {
					candidates = append(candidates, d.readers(v)...)
				}
			}
		}
		for at := range int32(len(stretch)) {
			if !d.taken(at) {
				take(at)
			}
			for len(candidates) > 0 {
				last := candidates[len(candidates)-1]
				candidates = candidates[:len(candidates)-1]
				if in := &stretch[last]; d.awaited[last] == 0 && (in.dst == none || d.endsALife(in)) {
					take(last)
				}
			}
		}
		permute(stretch, order)
	})
}

// endsALife says that an instruction would be the last to read a value made in the stretch.
func (d *dependence) endsALife(in *instruction) bool {
	for _, v := range in.args() {
		readings := int32(0)
		for _, other := range in.args() {
			if other == v {
				readings++
			}
		}
		if u := &d.values[v]; u.maker >= 0 && u.unread == readings {
			return true
		}
	}
	return false
}
