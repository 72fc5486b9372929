package kernel

// backoff keeps a call on slower code after faster code has failed: for one iteration at
// first, and then for twice as many if the faster code fails again soon, or else for half.
type backoff struct {
	soon, longest int // in iterations
	// left iterations remain of the span, and good ones have been run since it ended.
	left, span, good int
}

func (b *backoff) fail() {
	if b.good > b.soon {
		b.span /= 4
	}
	b.span = min(max(1, 2*b.span), b.longest)
	b.left, b.good = b.span, 0
}

func (b *backoff) pass(iterations int) {
	if b.left > 0 {
		b.left -= iterations
	} else {
		b.good += iterations
	}
}
