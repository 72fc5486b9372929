package main

import (
	"errors"
	"fmt"
	"math"
)

// A peer is another way to do the workloads.
type peer struct {
	name, method string
	start        func(*bench, workload) (entrant, error)
	// euler marks a peer that lacks the contact schemes and runs Euler–Maruyama.
	euler bool
	// yardstick marks the C kernel, which is a limit to approach rather than a rival.
	yardstick bool
	cannot    map[string]string // the reason, by workload
}

// An entrant is a peer that is ready to run one workload.
type entrant struct {
	run     side
	stop    func() error // nil if nothing keeps running
	version string
}

func allPeers() []peer {
	const unwritten = "not written"
	unmeasured := map[string]string{"convergence": "has no contact measures"}
	return []peer{
		{name: "C kernel", start: (*bench).startC, yardstick: true,
			cannot: map[string]string{"convergence": unwritten, "kepler": unwritten, "chain": unwritten},
			method: "limit.c: vector code written by hand, with its own Philox and sine; `-O3 -march=native`"},
		{name: "Numba", start: python("numba"),
			method: "`fastmath` loops over blocks of paths, SFC64 normals"},
		{name: "NumPy", start: python("numpy"),
			method: "batches that stay in cache, SFC64 normals"},
		{name: "JAX", start: python("jax"),
			method: "one jitted `lax.scan` over a batch that stays in cache, Threefry normals drawn ahead"},
		{name: "diffrax", start: python("diffrax"), euler: true, cannot: unmeasured,
			method: "`Euler` with `UnsafeBrownianPath`, a batch of paths as one system"},
		{name: "XMDS2", start: (*bench).startXMDS, euler: true, cannot: unmeasured,
			method: "`SI` with one iteration, dSFMT normals, a batch of paths along a dimension"},
	}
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

// race runs herglotz and every peer on a workload, in turns, and checks their means.
func (b *bench) race(w workload) (field []result, err error) {
	j := b.job(w.name, b.scaled(w.paths))
	sides, eulerSide := []side{b.herglotz(j, w.means)}, 0
	for _, p := range allPeers() {
		r := result{peer: p, note: p.cannot[w.name]}
		if r.note == "" {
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

func (b *bench) peers() (string, error) {
	var fields [][]result
	for _, w := range workloads() {
		field, err := b.race(w)
		if err != nil {
			return "", fmt.Errorf("%s: %w", w.name, err)
		}
		fields = append(fields, field)
	}
	method := fmt.Sprintf("Nanoseconds per path-step, in float64 on one core, and in brackets the ratio to herglotz "+
		"with the same scheme. Peers that lack the contact schemes run Euler–Maruyama (EM). The others have each "+
		"step, and its derivative, solved by hand. All but the C kernel use their library's normals and elementary "+
		"functions. Their imports and compilation are not timed; herglotz's are. Each peer's mean of s at the end, "+
		"and in the convergence study its mean λ and squared error, is within %d standard errors of herglotz's.", agreement)
	return blocks("## Peers", method, costs(fields).String(), versions(fields[0]).String(), leads(fields).String()), nil
}

// costs has a column for each workload and a row for each peer.
func costs(fields [][]result) grid {
	header, ours, euler := []string{""}, []string{"**herglotz**"}, []string{"**herglotz**, EM"}
	for i, w := range workloads() {
		header, ours, euler = append(header, w.title), append(ours, figure(fields[i][0].ours)), append(euler, "")
		for _, r := range fields[i] {
			if r.euler && r.note == "" {
				euler[i+1] = figure(r.ours)
			}
		}
	}
	contact, other := grid{header, ours}, grid{euler}
	for i, p := range allPeers() {
		row := []string{p.name}
		for _, field := range fields {
			cell := field[i].note
			if r := field[i]; cell == "" {
				cell = fmt.Sprintf("%s (%s×)", figure(r.theirs), figure(r.theirs/r.ours))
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

func leads(fields [][]result) grid {
	g := grid{{"Workload", "Closest peer but C", "herglotz is faster by", "Target", "Verdict"}}
	target := atLeast(3)
	for i, w := range workloads() {
		if r, found := closestRival(fields[i]); found {
			g.add(append([]string{w.title, r.name}, target.judge(r.theirs/r.ours)...)...)
		} else {
			g.add(w.title, "none installed", "", target.String(), "not measured")
		}
	}
	return g
}
