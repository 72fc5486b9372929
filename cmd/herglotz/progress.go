package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/herglotz/herglotz/internal/present/display"
)

const (
	barSteps = 1000
	// Plain lines start often and thin out, so that a week's log stays readable.
	shortestPause = 10 * time.Second
	longestPause  = 10 * time.Minute
)

// progress shows how far work has come: as a bar on a terminal, else in plain lines or events.
type progress struct {
	out      io.Writer
	terminal bool
	json     bool
	now      func() time.Time
	bar      *progressbar.ProgressBar

	started, nextLine time.Time
	// The time left is judged from the work since this moment, so that neither an
	// earlier attempt nor an estimate that has grown distorts it.
	since                   time.Time
	sinceFraction, fraction float64
}

func newProgress(json bool) *progress {
	terminal := term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	return &progress{out: os.Stderr, terminal: terminal, json: json, now: time.Now}
}

func (p *progress) update(fraction float64) {
	now := p.now()
	if p.started.IsZero() {
		p.started, p.nextLine = now, now.Add(shortestPause)
	}
	if p.since.IsZero() || fraction < p.fraction {
		p.since, p.sinceFraction = now, fraction
	}
	p.fraction = fraction

	switch elapsed := now.Sub(p.started); {
	case p.json:
		_ = writeJSON(p.out, map[string]any{"progress": fraction, "time_left": p.timeLeft(now)})
	case p.terminal:
		p.draw(p.timeLeft(now))
	case !now.Before(p.nextLine):
		p.nextLine = now.Add(min(max(elapsed/4, shortestPause), longestPause))
		_, _ = fmt.Fprintf(p.out, "%g%% done after %s, %s\n", math.Floor(1000*fraction)/10, display.Seconds(elapsed.Seconds()), p.timeLeft(now))
	}
}

func (p *progress) timeLeft(now time.Time) string {
	gained := p.fraction - p.sinceFraction
	switch {
	case p.fraction >= 1:
		return "finishing"
	case gained <= 0:
		return "time left unknown"
	}
	return "about " + display.Seconds(max(1, now.Sub(p.since).Seconds()*(1-p.fraction)/gained)) + " left"
}

// draw ignores errors, as a terminal that has gone is no reason to stop a run.
func (p *progress) draw(description string) {
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A full bar would stop drawing, and an estimate may yet grow.
	_ = p.bar.Set(min(int(p.fraction*barSteps), barSteps-1))
	p.bar.Describe(description)
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) notice(message string) {
	if p.json {
		event(p.out, "note", message)
		return
	}
	p.clear()
	_, _ = fmt.Fprintln(p.out, "note:", display.Lines(message))
}
