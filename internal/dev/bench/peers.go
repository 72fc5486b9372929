package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A peer is another way to do the workloads.
type peer struct {
	key, name, method string
	start             func(*bench, workload) (entrant, error)
	// euler marks a peer that lacks the contact schemes and runs Euler–Maruyama.
	euler bool
	// yardstick marks the C kernel, which is a limit to approach rather than a rival.
	yardstick bool
	// written lists the workloads that it has, or nothing if it has all.
	written []string
}

// An entrant is a peer that is ready to run one workload.
type entrant struct {
	run     side
	stop    func() error // nil if nothing keeps running
	version string
}

func allPeers() []peer {
	unmeasured := []string{"oscillator", "sine", "kepler", "chain"}
	contact := append([]string{"convergence"}, unmeasured...)
	return []peer{
		{key: "c", name: "C kernel", start: (*bench).startC, yardstick: true, written: []string{"oscillator", "sine"},
			method: "limit.c: vector code written by hand, with its own Philox and sine; `-O3 -march=native`"},
		{key: "numba", name: "Numba", start: python("numba"),
			method: "`fastmath` loops over blocks of paths, SFC64 normals"},
		{key: "numpy", name: "NumPy", start: python("numpy"), written: contact,
			method: "batches that stay in cache, SFC64 normals"},
		{key: "jax", name: "JAX", start: python("jax"), written: contact,
			method: "one jitted `lax.scan` over a batch that stays in cache, Threefry normals drawn ahead"},
		{key: "diffrax", name: "diffrax", start: python("diffrax"), euler: true, written: unmeasured,
			method: "`Euler` with `UnsafeBrownianPath`, a batch of paths as one system"},
		{key: "xmds2", name: "XMDS2", start: (*bench).startXMDS, euler: true, written: unmeasured,
			method: "`SI` with one iteration, dSFMT normals, a batch of paths along a dimension"},
	}
}

func peerKeys() (keys []string) {
	for _, p := range allPeers() {
		keys = append(keys, p.key)
	}
	return keys
}

// A result is a peer's cost on a workload and herglotz's with the same scheme, in
// nanoseconds per path-step, or a note on why there are none.
type result struct {
	peer
	version       string
	theirs, ours  float64
	note          string
	side, against int // the peer's and herglotz's places among the sides
}

// mostRaced is enough paths of any workload to hide herglotz's start-up.
const mostRaced = 4_000_000

// race runs herglotz and every peer on a workload, in turns, and checks their means.
func (b *bench) race(w workload) (field []result, err error) {
	j := b.job(w.name, b.scaled(min(w.paths, mostRaced)))
	sides, eulerSide := []side{b.herglotz(j, w.means)}, 0
	for _, p := range allPeers() {
		if !b.rivals.touches(p.key) {
			continue
		}
		r := result{peer: p}
		if p.written != nil && !slices.Contains(p.written, w.name) {
			r.note = "not written"
		} else {
			progress(w.name + ": preparing " + p.name)
			e, failure := p.start(b, w)
			switch {
			case errors.Is(failure, errAbsent):
				r.note = failure.Error()
			case failure != nil:
				return nil, fmt.Errorf("%s: %w", p.name, failure)
			default:
				if e.stop != nil {
					defer func() { err = errors.Join(err, e.stop()) }()
				}
				if p.euler && eulerSide == 0 {
					eulerSide, sides = len(sides), append(sides, b.herglotz(j.scheme("euler-maruyama"), w.means))
				}
				if p.euler {
					r.against = eulerSide
				}
				r.version, r.side, sides = e.version, len(sides), append(sides, e.run)
			}
		}
		field = append(field, r)
	}
	progress(w.name + ": timing")
	samples, err := interleave(b.repeat, sides...)
	if err != nil {
		return nil, err
	}
	cost := func(side int) float64 { return samples[side].secondsPerPath() / float64(w.steps) * 1e9 }
	for i, r := range field {
		field[i].ours = cost(r.against)
		if r.note != "" {
			continue
		}
		if err := agree(samples[r.side], samples[r.against]); err != nil {
			return nil, fmt.Errorf("%s against herglotz: %w", r.name, err)
		}
		field[i].theirs = cost(r.side)
	}
	return field, nil
}

// closestRival returns the peer, other than the C kernel, over which herglotz leads least.
func closestRival(field []result) (closest result, found bool) {
	lead := math.Inf(1)
	for _, r := range field {
		if r.note == "" && !r.yardstick && r.theirs/r.ours < lead {
			closest, lead, found = r, r.theirs/r.ours, true
		}
	}
	return closest, found
}

// A race is the results of the peers on one workload.
type race struct {
	title string
	field []result
}

// peers goes on after a workload that fails, and returns the tables with the error.
func (b *bench) peers() (text string, err error) {
	var races []race
	for _, w := range workloads() {
		if !b.only.has("peers", w.name) || b.ctx.Err() != nil {
			continue
		}
		if field, failure := b.race(w); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", w.name, failure))
		} else {
			races = append(races, race{w.title, field})
		}
	}
	if len(races) == 0 {
		return "", err
	}
	method := fmt.Sprintf("Nanoseconds per path-step, in float64 on one core, and in brackets the ratio to herglotz "+
		"with the same scheme. Peers that lack the contact schemes run Euler–Maruyama (EM). The others have each "+
		"step, and its derivative, solved by hand. All but the C kernel use their library's normals and elementary "+
		"functions. Their imports and compilation are not timed; herglotz's are. Each peer's means are within %d "+
		"standard errors of herglotz's: of s at the end, and in the convergence study of λ and the squared error; "+
		"or of the exit time, the number of spikes, or the position over time.", agreement)
	return blocks("## Peers", method, costs(races).String(), versions(races[0].field).String(), leads(races).String()), err
}

// costs has a column for each workload and a row for each peer.
func costs(races []race) grid {
	header, ours, euler := []string{""}, []string{"**herglotz**"}, []string{"**herglotz**, EM"}
	for i, race := range races {
		header, ours, euler = append(header, race.title), append(ours, ""), append(euler, "")
		for _, r := range race.field {
			if r.against == 0 {
				ours[i+1] = figure(r.ours)
			} else {
				euler[i+1] = figure(r.ours)
			}
		}
	}
	contact, other := grid{header, ours}, grid{euler}
	for i, p := range races[0].field {
		row := []string{p.name}
		for _, race := range races {
			cell := race.field[i].note
			if r := race.field[i]; cell == "" {
				cell = fmt.Sprintf("%s (%s)", figure(r.theirs), times(r.theirs/r.ours))
			}
			row = append(row, cell)
		}
		if p.euler {
			row[0] += ", EM"
			other.add(row...)
		} else {
			contact.add(row...)
		}
	}
	if len(other) == 1 {
		return contact
	}
	return append(contact, other...)
}

func versions(field []result) grid {
	g := grid{{"Peer", "Version", "Written as"}}
	for _, r := range field {
		if r.note == "" {
			g.add(r.name, r.version, r.method)
		}
	}
	return g
}

func leads(races []race) grid {
	g := grid{{"Workload", "Closest peer but C", "Its time over herglotz's"}}
	for _, race := range races {
		if r, found := closestRival(race.field); found {
			g.add(race.title, r.name, times(r.theirs/r.ours))
		} else {
			g.add(race.title, "none was run", "")
		}
	}
	return g
}
